#include "cuse-drm/control/request.h"

static int parse_words(struct control_request *request, struct kms_refusal *why)
{
	const struct json_object *words = control_message_get(&request->message, "words", json_type_array);
	const size_t count = words ? json_object_array_length(words) : 0;
	struct options_error error;

	if (!count || count > CONTROL_MAX_WORDS)
		return refuse(why, EINVAL, "a request has from 1 to %d words, not %zu", CONTROL_MAX_WORDS,
			      count);
	for (size_t i = 0; i < count; i++) {
		/* The parser reorders words, but changes none. */
		request->words[i] = (char *)control_message_item(&request->message, "words", i);
		if (!request->words[i])
			return refuse(why, EINVAL, "word %zu of the request is no string", i + 1);
	}
	if (!options_parse(&request->options, count, request->words, &error))
		return refuse(why, EINVAL, "%s", error.text);
	if (!command_is_control(request->options.command) || request->options.help)
		return refuse(why, EINVAL, "`%s%s` is no control command", request->words[0],
			      request->options.help ? " --help" : "");
	request->has_input = control_message_file(&request->message, 0, &request->input);
	return 0;
}

static int parse_attach(struct control_request *request, int64_t uid, struct kms_refusal *why)
{
	if (uid < 0 || uid >= UINT32_MAX)
		return refuse(why, EINVAL, "the user id of the request is out of range");
	options_init(&request->options, COMMAND_EXEC);
	request->attach = true;
	request->uid = (uint32_t)uid;
	return 0;
}

int control_request_parse(struct control_request *request, const uint8_t *bytes, size_t size,
			  size_t input_limit, struct kms_refusal *why)
{
	*request = (struct control_request){ 0 };

	int error = control_message_decode(&request->message, bytes, size, CONTROL_MAX_LINE, input_limit);

	if (error == -EAGAIN)
		return error;
	if (error == -EMSGSIZE)
		return refuse(
			why, EMSGSIZE,
			"the request has over %d bytes of words, or a file of over %zu (--limit input-bytes=N)",
			CONTROL_MAX_LINE, input_limit);
	if (error == -ENOMEM)
		return refuse_no_memory(why);
	if (error)
		return refuse(why, EBADMSG, "the request is not in the control protocol");

	const struct json_object *uid = control_message_get(&request->message, "attach", json_type_int);

	error = uid ? parse_attach(request, json_object_get_int64(uid), why) : parse_words(request, why);
	if (error)
		control_request_finish(request);
	return error;
}

void control_request_finish(struct control_request *request)
{
	control_message_finish(&request->message);
	*request = (struct control_request){ 0 };
}
