# Turns a page of docs/ into a man page, in scdoc. It knows the Markdown that they use: headings, paragraphs,
# lists, code, links, emphasis and tables. A table's rows become tagged paragraphs, which suit a terminal,
# and pictures are left out.
#
# Variables: name, section, version, summary (the first title if empty), and topics, which have man pages.

function escape(text) {
	gsub(/[\\*_]/, "\\\\&", text)
	gsub(/\+\+/, "+\\+", text)
	return text
}

function page_for(file) {
	sub(/\.md$/, "", file)
	if (file == "commands")
		return "cuse-drm(1)"
	return index(" " topics " ", " " file " ") ? "cuse-drm-" file "(7)" : "share/doc/cuse-drm/" file ".md"
}

function resolve_links(text,    out, link, label, file) {
	while (match(text, /!?\[[^][]*\]\([^() ]*\)/)) {
		out = out substr(text, 1, RSTART - 1)
		link = substr(text, RSTART, RLENGTH)
		text = substr(text, RSTART + RLENGTH)
		label = file = link
		gsub(/^!?\[|\]\(.*/, "", label)
		gsub(/.*\]\(|#.*|\)$/, "", file)
		if (file !~ /\.md$/)
			out = out label
		else if (label == file)
			out = out page_for(file)
		else
			out = out label " (see " page_for(file) ")"
	}
	return out text
}

# Code becomes bold, and emphasis plain.
function inline(text,    parts, count, i, out) {
	count = split(resolve_links(text), parts, "`")
	for (i = 1; i <= count; i++) {
		if (i % 2 == 0 && i < count) {
			out = out "*" escape(parts[i]) "*"
		} else {
			gsub(/\*/, "", parts[i])
			out = out escape(parts[i])
		}
	}
	return out ~ /^[][#|:.;-]/ ? "\\" out : out
}

function end_paragraph() {
	if (paragraph != "")
		print bullet inline(paragraph) (bullet ? "" : "\n")
	paragraph = ""
}

function end_block() {
	end_paragraph()
	if (bullet)
		print ""
	bullet = ""
	rows = 0
}

function split_row(line, cells,    count, i) {
	gsub(/\\\|/, "\001", line)
	gsub(/^\| *| *\|$/, "", line)
	count = split(line, cells, / *\| */)
	for (i = 1; i <= count; i++)
		gsub(/\001/, "|", cells[i])
	return count
}

# The rows of a wider table name their own columns.
function print_head(line,    count, head) {
	count = split_row(line, heads)
	head = heads[1]
	if (count == 2 && heads[2] != "Meaning")
		head = head (head == "" ? "" : " / ") heads[2]
	gsub(/`/, "", head)
	if (head != "")
		print "_" inline(head) "_\n"
}

function print_row(line,    cells, count, i, body) {
	count = split_row(line, cells)
	if (cells[1] != "")
		print inline(cells[1])
	for (i = 2; i <= count; i++)
		if (cells[i] != "")
			body = body (body ? "++\n\t" : "\t") inline((count > 2 && heads[i] != "" ? heads[i] ": " : "") cells[i])
	print body "\n"
}

NR == 1 {
	print name "(" section ") \"cuse-drm " version "\"\n\n# NAME\n"
	print name " - " inline(summary ? summary : substr($0, 3)) "\n"
	if (section == 1)
		print "# SYNOPSIS\n\n*cuse-drm* _COMMAND_ [_OPTION_...]\n"
	print "# DESCRIPTION\n"
	next
}
/^ *```/ { end_block(); print (code = !code) ? "```" : "```\n"; next }
code { gsub(/\\/, "&&"); gsub(/`/, "\\`"); gsub(/\t/, "    "); print; next }
/^#+ / {
	end_block()
	minor = /^###/
	sub(/^#+ /, "")
	gsub(/`/, "")
	print (minor ? "## " $0 : "# " toupper($0)) "\n"
	next
}
/^\|/ {
	end_paragraph()
	if (++rows == 1)
		print_head($0)
	else if (rows > 2)
		print_row($0)
	next
}
/^ *(-|[0-9]+\.) / { end_paragraph(); bullet = "- "; sub(/^ *[^ ]+ /, "") }
/^ *$|^!\[/ { end_block(); next }
{ sub(/^ +/, ""); paragraph = paragraph (paragraph == "" ? "" : " ") $0 }

END {
	end_block()
	print "# SEE ALSO\n"
	count = split("commands " topics, all, " ")
	for (i = 1; i <= count; i++)
		if (page_for(all[i]) != name "(" section ")")
			list = list (list ? ", " : "") page_for(all[i])
	print list
}
