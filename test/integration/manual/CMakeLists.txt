add_shell_cases(manual manual.sh TIMEOUT 300)
add_shell_cases(manual text.sh)
