// SPDX-License-Identifier: GPL-2.0-only
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>

#include "camera/tracer.h"

/* Room for many cold starts, and what the kernel allows without a capability. */
#define PIPE_SIZE (1024 * 1024)

static void drop_reader(struct tracer *tracer, size_t index)
{
	close(tracer->readers[index].fd);
	tracer->readers[index] = tracer->readers[--tracer->n_readers];
}

void tracer_clear(struct tracer *tracer)
{
	while (tracer->n_readers)
		drop_reader(tracer, 0);
}

int tracer_add_reader(struct tracer *tracer, struct error *error)
{
	int fds[2];

	for (size_t i = tracer->n_readers; i--;)
		if (poll(&(struct pollfd){ .fd = tracer->readers[i].fd }, 1, 0) > 0)
			drop_reader(tracer, i);
	if (tracer->n_readers == TRACER_MAX_READERS)
		return error_set(error, -ENOBUFS, "a camera serves at most %d traces at once",
				 TRACER_MAX_READERS);

	if (pipe2(fds, O_CLOEXEC) < 0)
		return error_set(error, -errno, "cannot make a pipe: %s", strerror(errno));
	fcntl(fds[1], F_SETFL, O_NONBLOCK);
	fcntl(fds[1], F_SETPIPE_SZ, PIPE_SIZE);

	tracer->readers[tracer->n_readers++] = (struct tracer_reader){ .fd = fds[1] };
	return fds[0];
}

/* Lines are shorter than PIPE_BUF, so each goes whole or not at all. */
static int send_line(struct tracer_reader *reader, uint64_t time_us, const char *line,
		     size_t length)
{
	if (reader->lost) {
		char note[48];
		int size =
			snprintf(note, sizeof(note), "%" PRIu64 " L %u\n", time_us, reader->lost);

		if (write(reader->fd, note, (size_t)size) < 0)
			return -errno;
		reader->lost = 0;
	}
	return write(reader->fd, line, length) < 0 ? -errno : 0;
}

void tracer_hook(void *userdata, const struct hw_event *event)
{
	struct tracer *tracer = userdata;
	char line[HW_EVENT_LINE_SIZE];
	size_t length = hw_event_format(event, line);

	for (size_t i = tracer->n_readers; i--;) {
		int r = send_line(&tracer->readers[i], event->time_us, line, length);

		if (r == -EAGAIN)
			tracer->readers[i].lost++;
		else if (r < 0)
			drop_reader(tracer, i);
	}
}
