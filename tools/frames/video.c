// SPDX-License-Identifier: GPL-2.0-only
/* Streams from a capture node of either API, single-planar or multi-planar, in one plane. */
#include "frames/video.h"

#include <sys/mman.h>

#include "base/clock.h"
#include "cli/interrupt.h"

#define WANTED_BUFFERS 4
#define MAX_FORMATS 256
/* A node may round the width up to suit its DMA. The pixels beyond the sensor's are padding. */
#define MAX_PADDING_PIXELS 64

static bool is_multiplanar(const struct video *video)
{
	return video->type == V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
}

static int fail(const struct video *video, int r, const char *action, struct error *error)
{
	if (r == -EBUSY)
		return error_set(error, r, "%s is in use by another program", video->entity->node);
	return error_set(error, r, "cannot %s %s: %s", action, video->entity->node, strerror(-r));
}

int video_open(const struct graph_entity *entity, struct video *video, struct error *error)
{
	_cleanup_close_ int fd = graph_open_node(entity, error);
	struct v4l2_capability capability = {};
	uint32_t can;

	if (fd < 0)
		return fd;
	device_call(fd, VIDIOC_QUERYCAP, &capability);
	can = capability.device_caps;
	if (!(can & V4L2_CAP_STREAMING) ||
	    !(can & (V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_CAPTURE_MPLANE)))
		return error_set(error, -ENOTSUP, "%s captures no pictures", entity->node);

	*video = (struct video){ entity, TAKE_FD(fd), V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE,
				 can & V4L2_CAP_IO_MC };
	if (can & V4L2_CAP_VIDEO_CAPTURE)
		video->type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
	return 0;
}

void video_close(struct video *video)
{
	if (!video->entity)
		return;
	for (unsigned int i = 0; i < video->n_buffers; i++)
		munmap(video->buffers[i].data, video->buffers[i].size);
	close(video->fd);
	*video = (struct video){};
}

/* 0 after the last. */
static uint32_t format_at(const struct video *video, uint32_t code, uint32_t index)
{
	struct v4l2_fmtdesc format = { .index = index, .type = video->type };

	if (video->filters_by_code)
		format.mbus_code = code;
	if (index >= MAX_FORMATS || device_call(video->fd, VIDIOC_ENUM_FMT, &format) < 0)
		return 0;
	return format.pixelformat;
}

bool video_offers(const struct video *video, uint32_t code, uint32_t fourcc)
{
	uint32_t offered;

	for (uint32_t i = 0; (offered = format_at(video, code, i)); i++)
		if (offered == fourcc)
			return true;
	return false;
}

/* How well @fourcc suits frames in bus code @code, from 0 for not at all. */
static int rank(const struct video *video, uint32_t code, uint32_t fourcc)
{
	const struct pixel_format *format = pixel_format_find(fourcc);
	struct v4l2_mbus_framefmt bus = { .code = code };

	if (format && format->code == code)
		return 4;
	/* YUV has several codes for one order, as for a parallel bus: "UYVY8_2X8". */
	if (format && format->packing == PACKING_YUV422 &&
	    !strncmp(format_name(&bus).text, format->order, 4))
		return 3;
	if (!video->filters_by_code)
		return 0;
	return format ? 2 : 1;
}

uint32_t video_choose_format(const struct video *video, uint32_t code)
{
	uint32_t best = 0, offered;
	int best_rank = 0;

	for (uint32_t i = 0; (offered = format_at(video, code, i)); i++) {
		int offered_rank = rank(video, code, offered);

		if (offered_rank > best_rank) {
			best = offered;
			best_rank = offered_rank;
		}
	}
	return best;
}

/* Both APIs' formats, as the single-planar one. Several planes come back as no pixel format. */
static int exchange_format(struct video *video, unsigned long request, struct v4l2_pix_format *pix)
{
	struct v4l2_format format = { .type = video->type };
	struct v4l2_pix_format_mplane *planar = &format.fmt.pix_mp;
	int r;

	if (!is_multiplanar(video)) {
		format.fmt.pix = *pix;
		r = device_call(video->fd, request, &format);
		*pix = format.fmt.pix;
		return r;
	}

	*planar = (struct v4l2_pix_format_mplane){ .width = pix->width,
						   .height = pix->height,
						   .pixelformat = pix->pixelformat,
						   .field = pix->field,
						   .num_planes = 1 };
	r = device_call(video->fd, request, &format);
	pix->width = planar->width;
	pix->height = planar->height;
	pix->pixelformat = planar->num_planes == 1 ? planar->pixelformat : 0;
	pix->bytesperline = planar->plane_fmt[0].bytesperline;
	return r;
}

int video_set_format(struct video *video, const struct v4l2_mbus_framefmt *bus, uint32_t fourcc,
		     bool apply, struct frame_layout *layout, struct error *error)
{
	struct v4l2_pix_format pix = { bus->width, bus->height, fourcc, V4L2_FIELD_NONE };
	uint32_t range = bus->quantization, encoding = bus->ycbcr_enc;
	int r = exchange_format(video, apply ? VIDIOC_S_FMT : VIDIOC_TRY_FMT, &pix);

	if (r < 0)
		return fail(video, r, "set the format of", error);
	if (pix.pixelformat != fourcc)
		return error_set(error, -EPIPE, "%s does not store '%s' in one plane",
				 video->entity->node, fourcc_name(fourcc).text);
	if (pix.height != bus->height || pix.width < bus->width ||
	    pix.width - bus->width >= MAX_PADDING_PIXELS)
		return error_set(error, -EPIPE, "%s does not take %ux%u: the nearest is %ux%u",
				 video->entity->node, bus->width, bus->height, pix.width,
				 pix.height);

	if (encoding == V4L2_YCBCR_ENC_DEFAULT)
		encoding = V4L2_MAP_YCBCR_ENC_DEFAULT(bus->colorspace);
	if (range == V4L2_QUANTIZATION_DEFAULT)
		range = V4L2_MAP_QUANTIZATION_DEFAULT(false, bus->colorspace, encoding);
	*layout = (struct frame_layout){
		.format = pixel_format_find(fourcc),
		.width = bus->width,
		.height = bus->height,
		.stride = pix.bytesperline,
		.full_range = range == V4L2_QUANTIZATION_FULL_RANGE,
		.bt709 = encoding == V4L2_YCBCR_ENC_709,
	};
	return 0;
}

static int request_buffers(struct video *video, uint32_t *count)
{
	struct v4l2_requestbuffers request = { *count, video->type, V4L2_MEMORY_MMAP };
	int r = device_call(video->fd, VIDIOC_REQBUFS, &request);

	*count = MIN(request.count, VIDEO_MAX_BUFFERS);
	return r;
}

int video_check_free(struct video *video, struct error *error)
{
	int r = request_buffers(video, &(uint32_t){ 0 });

	return r == -EBUSY ? fail(video, r, "use", error) : 0;
}

/* Both APIs' buffers, with the figures of the one plane in @plane. */
static int exchange_buffer(struct video *video, unsigned long request, struct v4l2_buffer *buffer,
			   struct v4l2_plane *plane)
{
	int r;

	*plane = (struct v4l2_plane){};
	buffer->type = video->type;
	buffer->memory = V4L2_MEMORY_MMAP;
	if (is_multiplanar(video)) {
		buffer->m.planes = plane;
		buffer->length = 1;
	}
	r = device_call(video->fd, request, buffer);
	if (!is_multiplanar(video))
		*plane = (struct v4l2_plane){ .bytesused = buffer->bytesused,
					      .length = buffer->length,
					      .m.mem_offset = buffer->m.offset };
	return r;
}

static int queue_buffer(struct video *video, unsigned int index)
{
	struct v4l2_buffer buffer = { .index = index };
	struct v4l2_plane plane;

	return exchange_buffer(video, VIDIOC_QBUF, &buffer, &plane);
}

static int add_buffer(struct video *video, bool mark)
{
	struct v4l2_buffer buffer = { .index = video->n_buffers };
	struct v4l2_plane plane;
	void *data;
	int r;

	r = exchange_buffer(video, VIDIOC_QUERYBUF, &buffer, &plane);
	if (r < 0)
		return r;
	data = mmap(NULL, plane.length, PROT_READ | PROT_WRITE, MAP_SHARED, video->fd,
		    plane.m.mem_offset);
	if (data == MAP_FAILED)
		return -errno;
	if (mark)
		memset(data, VIDEO_MARK, plane.length);

	video->buffers[video->n_buffers].data = data;
	video->buffers[video->n_buffers].size = plane.length;
	return queue_buffer(video, video->n_buffers++);
}

int video_prepare(struct video *video, bool mark, struct error *error)
{
	uint32_t count = WANTED_BUFFERS;
	int r = request_buffers(video, &count);

	while (r >= 0 && video->n_buffers < count)
		r = add_buffer(video, mark);
	return r < 0 ? fail(video, r, "get buffers from", error) : 0;
}

int video_start(struct video *video, bool mark, struct error *error)
{
	int r = video->n_buffers ? 0 : video_prepare(video, mark, error);

	if (r < 0)
		return r;
	r = device_call(video->fd, VIDIOC_STREAMON, &video->type);
	return r < 0 ? fail(video, r, "start", error) : 0;
}

int video_next(struct video *video, double timeout_s, struct video_frame *frame,
	       struct error *error)
{
	struct v4l2_buffer buffer = {};
	struct v4l2_plane plane;
	size_t end;
	int r;

	r = interrupt_wait(video->fd, (int64_t)(timeout_s * US_PER_S));
	if (r == 0)
		return error_set(error, -ETIMEDOUT, "no frame came from %s within %.3g s",
				 video->entity->node, timeout_s);
	if (r == -EINTR)
		return error_set(error, r, "interrupted");
	if (r > 0)
		r = exchange_buffer(video, VIDIOC_DQBUF, &buffer, &plane);
	if (r >= 0 && buffer.index >= video->n_buffers)
		r = -ERANGE;
	if (r < 0)
		return fail(video, r, "get a frame from", error);

	end = MIN(plane.bytesused, video->buffers[buffer.index].size);
	plane.data_offset = MIN(plane.data_offset, end);
	*frame = (struct video_frame){
		.data = (const uint8_t *)video->buffers[buffer.index].data + plane.data_offset,
		.size = end - plane.data_offset,
		.index = buffer.index,
		.sequence = buffer.sequence,
		.time_s = (double)buffer.timestamp.tv_sec +
			  (double)buffer.timestamp.tv_usec / US_PER_S,
		.damaged = buffer.flags & V4L2_BUF_FLAG_ERROR,
	};
	return 0;
}

int video_release(struct video *video, const struct video_frame *frame, struct error *error)
{
	int r = queue_buffer(video, frame->index);

	return r < 0 ? fail(video, r, "give a buffer back to", error) : 0;
}

bool video_has_frame(const struct video *video)
{
	return interrupt_wait(video->fd, 0) != 0;
}
