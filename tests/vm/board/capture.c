// SPDX-License-Identifier: GPL-2.0-only
/*
 * The receiver's capture node. While the chip streams, a timer completes a
 * buffer at the rate that its registers give; a frame of another size than the
 * node's is marked as an error. A frame holds no picture, only the chip's
 * "stamp" formula in its first eight bytes.
 *
 * The node's format follows the sensor's, so that a test need set only one.
 */
#include <linux/module.h>
#include <media/v4l2-ioctl.h>
#include <media/videobuf2-vmalloc.h>

#include "receiver.h"

#define FRAME_NS_MIN (NSEC_PER_SEC / 2000)
#define FRAME_NS_IDLE (NSEC_PER_SEC / 30)

struct buffer {
	struct vb2_v4l2_buffer vb;
	struct list_head entry;
};

static const struct format {
	u32 code;
	u32 fourcc;
	unsigned int bytes;
} formats[] = {
	{ MEDIA_BUS_FMT_SRGGB10_1X10, V4L2_PIX_FMT_SRGGB10, 2 },
	{ MEDIA_BUS_FMT_SGRBG10_1X10, V4L2_PIX_FMT_SGRBG10, 2 },
	{ MEDIA_BUS_FMT_SGBRG10_1X10, V4L2_PIX_FMT_SGBRG10, 2 },
	{ MEDIA_BUS_FMT_SBGGR10_1X10, V4L2_PIX_FMT_SBGGR10, 2 },
	{ MEDIA_BUS_FMT_SRGGB8_1X8, V4L2_PIX_FMT_SRGGB8, 1 },
	{ MEDIA_BUS_FMT_SGRBG8_1X8, V4L2_PIX_FMT_SGRBG8, 1 },
	{ MEDIA_BUS_FMT_SGBRG8_1X8, V4L2_PIX_FMT_SGBRG8, 1 },
	{ MEDIA_BUS_FMT_SBGGR8_1X8, V4L2_PIX_FMT_SBGGR8, 1 },
	{ MEDIA_BUS_FMT_SRGGB12_1X12, V4L2_PIX_FMT_SRGGB12, 2 },
	{ MEDIA_BUS_FMT_SGRBG12_1X12, V4L2_PIX_FMT_SGRBG12, 2 },
	{ MEDIA_BUS_FMT_SGBRG12_1X12, V4L2_PIX_FMT_SGBRG12, 2 },
	{ MEDIA_BUS_FMT_SBGGR12_1X12, V4L2_PIX_FMT_SBGGR12, 2 },
	{ MEDIA_BUS_FMT_Y8_1X8, V4L2_PIX_FMT_GREY, 1 },
	{ MEDIA_BUS_FMT_Y10_1X10, V4L2_PIX_FMT_Y10, 2 },
	{ MEDIA_BUS_FMT_Y12_1X12, V4L2_PIX_FMT_Y12, 2 },
	{ MEDIA_BUS_FMT_UYVY8_1X16, V4L2_PIX_FMT_UYVY, 2 },
	{ MEDIA_BUS_FMT_UYVY8_2X8, V4L2_PIX_FMT_UYVY, 2 },
	{ MEDIA_BUS_FMT_YUYV8_1X16, V4L2_PIX_FMT_YUYV, 2 },
	{ MEDIA_BUS_FMT_YUYV8_2X8, V4L2_PIX_FMT_YUYV, 2 },
	{ MEDIA_BUS_FMT_YVYU8_2X8, V4L2_PIX_FMT_YVYU, 2 },
	{ MEDIA_BUS_FMT_RGB444_2X8_PADHI_LE, V4L2_PIX_FMT_XRGB444, 2 },
	{ MEDIA_BUS_FMT_RGB555_2X8_PADHI_LE, V4L2_PIX_FMT_XRGB555, 2 },
	{ MEDIA_BUS_FMT_RGB555_2X8_PADHI_BE, V4L2_PIX_FMT_XRGB555X, 2 },
	{ MEDIA_BUS_FMT_RGB565_1X16, V4L2_PIX_FMT_RGB565, 2 },
	{ MEDIA_BUS_FMT_RGB565_2X8_LE, V4L2_PIX_FMT_RGB565, 2 },
	{ MEDIA_BUS_FMT_RGB565_2X8_BE, V4L2_PIX_FMT_RGB565X, 2 },
	{ MEDIA_BUS_FMT_BGR888_1X24, V4L2_PIX_FMT_BGR24, 3 },
	{ MEDIA_BUS_FMT_JPEG_1X8, V4L2_PIX_FMT_JPEG, 1 },
};

/* By code or by fourcc; the first format stands in for an unknown one. */
static const struct format *format_find(u32 code, u32 fourcc)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(formats); i++)
		if (formats[i].code == code || formats[i].fourcc == fourcc)
			return &formats[i];
	return formats;
}

static void format_fill(struct v4l2_pix_format *pix, const struct format *format, u32 width,
			u32 height)
{
	*pix = (struct v4l2_pix_format){
		.width = clamp(width, 8U, 8192U),
		.height = clamp(height, 2U, 8192U),
		.pixelformat = format->fourcc,
		.field = V4L2_FIELD_NONE,
		.colorspace = V4L2_COLORSPACE_RAW,
	};
	pix->bytesperline = pix->width * format->bytes;
	pix->sizeimage = pix->bytesperline * pix->height;
}

static int capture_read_source(struct capture *capture, struct v4l2_mbus_framefmt *result)
{
	struct v4l2_subdev_format format = {
		.which = V4L2_SUBDEV_FORMAT_ACTIVE,
		.pad = capture->source_pad,
	};
	int ret;

	if (!capture->source)
		return -ENODEV;
	ret = v4l2_subdev_call_state_active(capture->source, pad, get_fmt, &format);
	*result = format.format;
	return ret;
}

static void capture_follow_source(struct capture *capture)
{
	struct v4l2_mbus_framefmt now;

	if (vb2_is_busy(&capture->queue) || capture_read_source(capture, &now) ||
	    !memcmp(&now, &capture->source_format, sizeof(now)))
		return;
	capture->source_format = now;
	format_fill(&capture->format, format_find(now.code, 0), now.width, now.height);
}

static void capture_deliver(struct capture *capture, ktime_t time)
{
	struct buffer *buffer = list_first_entry_or_null(&capture->buffers, struct buffer, entry);
	bool fits = chip_output(capture->chip, CHIP_WIDTH) == capture->format.width &&
		    chip_output(capture->chip, CHIP_HEIGHT) == capture->format.height;
	__le64 *pixels;

	if (!buffer) {
		capture->dropped++;
		return;
	}
	if (fits)
		capture->frames++;
	else
		capture->wrong_size++;

	list_del(&buffer->entry);
	pixels = vb2_plane_vaddr(&buffer->vb.vb2_buf, 0);
	*pixels = cpu_to_le64(chip_output(capture->chip, CHIP_STAMP));
	buffer->vb.sequence = capture->sequence;
	buffer->vb.field = V4L2_FIELD_NONE;
	buffer->vb.vb2_buf.timestamp = time;
	vb2_buffer_done(&buffer->vb.vb2_buf, fits ? VB2_BUF_STATE_DONE : VB2_BUF_STATE_ERROR);
}

static void capture_begin_frame(struct capture *capture)
{
	struct chip *chip = capture->chip;

	capture->stream_changes = chip->stream_changes;
	if (chip->streaming)
		capture->frame_ns = max_t(u64, chip_output(chip, CHIP_FRAME_NS), FRAME_NS_MIN);
}

static enum hrtimer_restart capture_end_frame(struct hrtimer *timer)
{
	struct capture *capture = container_of(timer, struct capture, timer);
	unsigned long flags;
	u64 periods;

	spin_lock_irqsave(&board_lock, flags);
	if (capture->chip->streaming && capture->chip->stream_changes == capture->stream_changes)
		capture_deliver(capture, hrtimer_get_expires(timer));
	else
		capture->lost++;

	capture_begin_frame(capture);
	periods = hrtimer_forward_now(timer, ns_to_ktime(capture->frame_ns));
	capture->sequence += periods;
	capture->dropped += periods - 1;
	spin_unlock_irqrestore(&board_lock, flags);
	return HRTIMER_RESTART;
}

static int capture_log(struct capture *capture, const char *call, int result)
{
	spin_lock_irq(&board_lock);
	log_event("%s %s %d", call, capture->name, result);
	spin_unlock_irq(&board_lock);
	return result;
}

int capture_start(struct capture *capture)
{
	struct v4l2_subdev *source = capture->source;
	int ret;

	/* Older drivers still want this. */
	v4l2_subdev_call(source, core, s_power, 1);
	ret = v4l2_subdev_call(source, video, pre_streamon, V4L2_SUBDEV_PRE_STREAMON_FL_MANUAL_LP);
	/* EACCES: the sensor cannot hold LP-11 on request. */
	if (ret != -ENOIOCTLCMD && capture_log(capture, "pre_streamon", ret) && ret != -EACCES)
		goto power_off;

	ret = capture_log(capture, "streamon", v4l2_subdev_call(source, video, s_stream, 1));
	if (ret) {
		v4l2_subdev_call(source, video, post_streamoff);
		goto power_off;
	}

	spin_lock_irq(&board_lock);
	capture->frame_ns = FRAME_NS_IDLE;
	capture_begin_frame(capture);
	spin_unlock_irq(&board_lock);
	hrtimer_start(&capture->timer, ns_to_ktime(capture->frame_ns), HRTIMER_MODE_REL);
	capture->running = true;
	return 0;

power_off:
	v4l2_subdev_call(source, core, s_power, 0);
	return ret;
}

void capture_stop(struct capture *capture)
{
	struct v4l2_subdev *source = capture->source;
	int ret;

	if (!capture->running)
		return;
	capture->running = false;
	hrtimer_cancel(&capture->timer);
	if (!source)
		return;

	capture_log(capture, "streamoff", v4l2_subdev_call(source, video, s_stream, 0));
	ret = v4l2_subdev_call(source, video, post_streamoff);
	if (ret != -ENOIOCTLCMD)
		capture_log(capture, "post_streamoff", ret);
	v4l2_subdev_call(source, core, s_power, 0);
}

static void capture_return_buffers(struct capture *capture, enum vb2_buffer_state state)
{
	struct buffer *buffer;

	spin_lock_irq(&board_lock);
	list_for_each_entry(buffer, &capture->buffers, entry)
		vb2_buffer_done(&buffer->vb.vb2_buf, state);
	INIT_LIST_HEAD(&capture->buffers);
	spin_unlock_irq(&board_lock);
}

static int queue_setup(struct vb2_queue *queue, unsigned int *buffers, unsigned int *planes,
		       unsigned int sizes[], struct device *devices[])
{
	struct capture *capture = vb2_get_drv_priv(queue);

	capture_follow_source(capture);
	if (*planes)
		return sizes[0] < capture->format.sizeimage ? -EINVAL : 0;
	*planes = 1;
	sizes[0] = capture->format.sizeimage;
	return 0;
}

static int queue_prepare(struct vb2_buffer *vb)
{
	struct capture *capture = vb2_get_drv_priv(vb->vb2_queue);

	/* This also maps an imported buffer, which the timer could not do. */
	if (vb2_plane_size(vb, 0) < capture->format.sizeimage || !vb2_plane_vaddr(vb, 0))
		return -EINVAL;
	vb2_set_plane_payload(vb, 0, capture->format.sizeimage);
	return 0;
}

static void queue_add(struct vb2_buffer *vb)
{
	struct buffer *buffer = container_of(to_vb2_v4l2_buffer(vb), struct buffer, vb);
	struct capture *capture = vb2_get_drv_priv(vb->vb2_queue);

	spin_lock_irq(&board_lock);
	list_add_tail(&buffer->entry, &capture->buffers);
	spin_unlock_irq(&board_lock);
}

static int queue_start(struct vb2_queue *queue, unsigned int count)
{
	struct capture *capture = vb2_get_drv_priv(queue);
	struct v4l2_mbus_framefmt source;
	int ret;

	capture->sequence = 0;
	ret = capture_read_source(capture, &source);
	if (!ret &&
	    (source.width != capture->format.width || source.height != capture->format.height ||
	     format_find(source.code, 0)->fourcc != capture->format.pixelformat))
		ret = -EPIPE;
	if (!ret)
		ret = capture_start(capture);
	if (ret)
		capture_return_buffers(capture, VB2_BUF_STATE_QUEUED);
	return ret;
}

static void queue_stop(struct vb2_queue *queue)
{
	capture_stop(vb2_get_drv_priv(queue));
	capture_return_buffers(vb2_get_drv_priv(queue), VB2_BUF_STATE_ERROR);
}

static const struct vb2_ops queue_ops = {
	.queue_setup = queue_setup,
	.buf_prepare = queue_prepare,
	.buf_queue = queue_add,
	.start_streaming = queue_start,
	.stop_streaming = queue_stop,
	.wait_prepare = vb2_ops_wait_prepare,
	.wait_finish = vb2_ops_wait_finish,
};

static int video_querycap(struct file *file, void *handle, struct v4l2_capability *capability)
{
	struct capture *capture = video_drvdata(file);

	strscpy(capability->driver, capture->media.driver_name, sizeof(capability->driver));
	strscpy(capability->card, capture->name, sizeof(capability->card));
	return 0;
}

static int video_enum_format(struct file *file, void *handle, struct v4l2_fmtdesc *desc)
{
	unsigned int index = 0;

	for (const struct format *f = formats; f < formats + ARRAY_SIZE(formats); f++) {
		if (desc->mbus_code ? f->code != desc->mbus_code : format_find(0, f->fourcc) != f)
			continue;
		if (index++ == desc->index) {
			desc->pixelformat = f->fourcc;
			return 0;
		}
	}
	return -EINVAL;
}

static int video_enum_sizes(struct file *file, void *handle, struct v4l2_frmsizeenum *sizes)
{
	if (sizes->index || format_find(0, sizes->pixel_format)->fourcc != sizes->pixel_format)
		return -EINVAL;
	sizes->type = V4L2_FRMSIZE_TYPE_CONTINUOUS;
	sizes->stepwise = (struct v4l2_frmsize_stepwise){ 8, 8192, 1, 2, 8192, 1 };
	return 0;
}

static int video_get_format(struct file *file, void *handle, struct v4l2_format *format)
{
	struct capture *capture = video_drvdata(file);

	capture_follow_source(capture);
	format->fmt.pix = capture->format;
	return 0;
}

static int video_try_format(struct file *file, void *handle, struct v4l2_format *format)
{
	struct v4l2_pix_format *pix = &format->fmt.pix;

	format_fill(pix, format_find(0, pix->pixelformat), pix->width, pix->height);
	return 0;
}

static int video_set_format(struct file *file, void *handle, struct v4l2_format *format)
{
	struct capture *capture = video_drvdata(file);

	if (vb2_is_busy(&capture->queue))
		return -EBUSY;
	capture_follow_source(capture);
	video_try_format(file, handle, format);
	capture->format = format->fmt.pix;
	return 0;
}

static const struct v4l2_ioctl_ops video_ioctl_ops = {
	.vidioc_querycap = video_querycap,
	.vidioc_enum_fmt_vid_cap = video_enum_format,
	.vidioc_enum_framesizes = video_enum_sizes,
	.vidioc_g_fmt_vid_cap = video_get_format,
	.vidioc_try_fmt_vid_cap = video_try_format,
	.vidioc_s_fmt_vid_cap = video_set_format,
	.vidioc_reqbufs = vb2_ioctl_reqbufs,
	.vidioc_create_bufs = vb2_ioctl_create_bufs,
	.vidioc_querybuf = vb2_ioctl_querybuf,
	.vidioc_qbuf = vb2_ioctl_qbuf,
	.vidioc_dqbuf = vb2_ioctl_dqbuf,
	.vidioc_expbuf = vb2_ioctl_expbuf,
	.vidioc_streamon = vb2_ioctl_streamon,
	.vidioc_streamoff = vb2_ioctl_streamoff,
};

static const struct v4l2_file_operations video_file_ops = {
	.owner = THIS_MODULE,
	.open = v4l2_fh_open,
	.release = vb2_fop_release,
	.poll = vb2_fop_poll,
	.mmap = vb2_fop_mmap,
	.unlocked_ioctl = video_ioctl2,
};

int capture_register(struct capture *capture)
{
	struct video_device *video = &capture->video;
	struct vb2_queue *queue = &capture->queue;
	int ret;

	INIT_LIST_HEAD(&capture->buffers);
	hrtimer_init(&capture->timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
	capture->timer.function = capture_end_frame;
	format_fill(&capture->format, formats, 640, 480);

	queue->type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
	queue->io_modes = VB2_MMAP | VB2_DMABUF;
	queue->timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
	queue->buf_struct_size = sizeof(struct buffer);
	queue->ops = &queue_ops;
	queue->mem_ops = &vb2_vmalloc_memops;
	queue->drv_priv = capture;
	queue->lock = &capture->lock;
	queue->dev = capture->v4l2.dev;

	strscpy(video->name, capture->name, sizeof(video->name));
	video->device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING | V4L2_CAP_IO_MC;
	video->fops = &video_file_ops;
	video->ioctl_ops = &video_ioctl_ops;
	video->release = video_device_release_empty;
	video->v4l2_dev = &capture->v4l2;
	video->queue = queue;
	video->lock = &capture->lock;
	video_set_drvdata(video, capture);
	capture->pad.flags = MEDIA_PAD_FL_SINK;

	ret = vb2_queue_init(queue) ?: media_entity_pads_init(&video->entity, 1, &capture->pad);
	return ret ?: video_register_device(video, VFL_TYPE_VIDEO, -1);
}
