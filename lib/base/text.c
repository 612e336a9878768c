// SPDX-License-Identifier: GPL-2.0-only
#include <fcntl.h>
#include <iconv.h>
#include <sys/stat.h>

#include "base/text.h"

/* The length of the UTF-8 character at @s, or 0 if there is none that D-Bus would take. */
static size_t utf8_length(const unsigned char *s, size_t left)
{
	static const uint32_t smallest[] = { 0, 0, 0x80, 0x800, 0x10000 };
	size_t length = 2 + (s[0] >= 0xe0) + (s[0] >= 0xf0);
	uint32_t code = s[0] & (0xffU >> (length + 1));

	if (s[0] < 0x80)
		return 1;
	if (s[0] < 0xc0 || s[0] > 0xf4 || length > left)
		return 0;

	for (size_t i = 1; i < length; i++) {
		if ((s[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (s[i] & 0x3f);
	}
	if (code < smallest[length] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff) ||
	    (code >= 0xfdd0 && code <= 0xfdef) || (code & 0xfffe) == 0xfffe)
		return 0;
	return length;
}

void text_make_printable(char *text)
{
	unsigned char *s = (unsigned char *)text;

	for (size_t left = strlen(text), length; left; s += length, left -= length) {
		length = utf8_length(s, left);
		if (!length || *s == 0x7f || (*s < ' ' && *s != '\t' && *s != '\n') ||
		    (*s == 0xc2 && s[1] < 0xa0)) {
			*s = '?';
			length = 1;
		}
	}
}

static const char *wide_encoding(const unsigned char *s, size_t size)
{
	if (size >= 4 && !memcmp(s, "\xff\xfe\0\0", 4))
		return "UTF-32LE";
	if (size >= 4 && !memcmp(s, "\0\0\xfe\xff", 4))
		return "UTF-32BE";
	if (size < 2)
		return NULL;
	/* With no mark, the first character is ASCII in all the formats that we read. */
	if (!memcmp(s, "\xff\xfe", 2) || (s[0] && !s[1]))
		return "UTF-16LE";
	if (!memcmp(s, "\xfe\xff", 2) || (!s[0] && s[1]))
		return "UTF-16BE";
	return NULL;
}

/* Advances @out past what was converted, on failure too. */
static bool convert(const char *encoding, const void *data, size_t size, char **out)
{
	iconv_t converter = iconv_open("UTF-8", encoding);
	size_t room = 3 * size;
	char *in = (char *)data;
	bool done;

	if ((intptr_t)converter == -1)
		return false;
	done = iconv(converter, &in, &size, out, &room) != (size_t)-1;
	iconv_close(converter);
	return done;
}

/* Byte by byte, since files that several editors have touched mix both encodings. */
static void convert_narrow(const unsigned char *s, size_t left, char **out)
{
	for (size_t length; left; s += length, left -= length) {
		length = utf8_length(s, left);
		if (length) {
			*out = mempcpy(*out, s, length);
			continue;
		}
		length = 1;
		if (*s >= 0xa0) {
			*(*out)++ = (char)(0xc0 | *s >> 6);
			*(*out)++ = (char)(0x80 | (*s & 0x3f));
		} else if (!convert("WINDOWS-1252", s, 1, out)) {
			*(*out)++ = '?';
		}
	}
}

int text_decode(const char *name, const void *data, size_t size, char **text, struct error *error)
{
	const char *encoding = wide_encoding(data, size);
	_cleanup_free_ char *buffer = calloc(size + 1, 3);
	char *end = buffer, *in = buffer, *out = buffer;
	unsigned int line = 1;
	bool whole = true;

	if (!buffer)
		return error_oom(error);

	if (encoding)
		whole = convert(encoding, data, size, &end);
	else
		convert_narrow(data, size, &end);

	if (end - in >= 3 && !memcmp(in, "\xef\xbb\xbf", 3))
		in += 3;
	for (; in < end; in++) {
		if (!*in)
			return error_at(error, -EILSEQ, name, line,
					"a NUL byte: this is not a text file");
		if (*in == '\r' && in[1] == '\n')
			continue;
		*out = (char)(*in == '\r' ? '\n' : *in);
		line += *out++ == '\n';
	}
	if (!whole)
		return error_at(error, -EILSEQ, name, line, "not valid %s text", encoding);

	*out = '\0';
	*text = TAKE_PTR(buffer);
	return 0;
}

int text_read_file(const char *path, size_t max_size, char **text, struct error *error)
{
	_cleanup_close_ int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
	_cleanup_free_ char *data = NULL;
	size_t size = 0;
	struct stat st;

	if (fd < 0 || fstat(fd, &st) < 0)
		return error_at(error, -errno, path, 0, "cannot open: %s", strerror(errno));
	if (!S_ISREG(st.st_mode))
		return error_at(error, -EINVAL, path, 0, "not a regular file");

	/* One byte more than allowed tells a file that is too long; untouched pages cost nothing. */
	data = malloc(max_size + 1);
	if (!data)
		return error_oom(error);

	while (size <= max_size) {
		ssize_t length = read(fd, data + size, max_size + 1 - size);

		if (length < 0)
			return error_at(error, -errno, path, 0, "cannot read: %s", strerror(errno));
		if (!length)
			return text_decode(path, data, size, text, error);
		size += (size_t)length;
	}
	return error_at(error, -EFBIG, path, 0, "larger than the limit of %zu bytes", max_size);
}

void text_write_hex(char *hex, const uint8_t *bytes, size_t size)
{
	*hex = '\0';
	for (size_t i = 0; i < size; i++)
		snprintf(hex + 2 * i, 3, "%02x", bytes[i]);
}

char *text_new_hex(const uint8_t *bytes, size_t size)
{
	char *hex = calloc(size + 1, 2);

	if (hex)
		text_write_hex(hex, bytes, size);
	return hex;
}
