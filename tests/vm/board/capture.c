// SPDX-License-Identifier: GPL-2.0-only
/*
 * The receiver's capture node. A timer completes a buffer at the end of each of
 * the chip's frames; one of another size or depth than the node's is marked as
 * an error. A buffer starts with a struct stamp. The picture is drawn only on
 * request, since that is slow in emulation. The timer also sends the event that
 * tells of the next frame's start.
 *
 * The node's format follows the sensor's, so that a test need set only one.
 */
#include <linux/module.h>
#include <media/v4l2-event.h>
#include <media/v4l2-ioctl.h>
#include <media/videobuf2-vmalloc.h>

#include "compat.h"
#include "receiver.h"

#define FRAME_NS_IDLE (NSEC_PER_SEC / 30)
#define SIDE_MAX 16384U

struct stamp {
	__le64 formula; /* the chip's "stamp" as the frame ended */
	__le32 exposure_lines;
	__le32 gain;
};

struct buffer {
	struct vb2_v4l2_buffer vb;
	struct list_head entry;
	struct board_frame frame;
	struct stamp stamp;
	bool fits;
};

static const struct format {
	u32 code;
	u32 fourcc;
	unsigned int bytes;
	unsigned int data_type; /* of raw formats */
} formats[] = {
	{ MEDIA_BUS_FMT_SRGGB10_1X10, V4L2_PIX_FMT_SRGGB10, 2, DATA_TYPE_RAW10 },
	{ MEDIA_BUS_FMT_SGRBG10_1X10, V4L2_PIX_FMT_SGRBG10, 2, DATA_TYPE_RAW10 },
	{ MEDIA_BUS_FMT_SGBRG10_1X10, V4L2_PIX_FMT_SGBRG10, 2, DATA_TYPE_RAW10 },
	{ MEDIA_BUS_FMT_SBGGR10_1X10, V4L2_PIX_FMT_SBGGR10, 2, DATA_TYPE_RAW10 },
	{ MEDIA_BUS_FMT_SRGGB8_1X8, V4L2_PIX_FMT_SRGGB8, 1, DATA_TYPE_RAW8 },
	{ MEDIA_BUS_FMT_SGRBG8_1X8, V4L2_PIX_FMT_SGRBG8, 1, DATA_TYPE_RAW8 },
	{ MEDIA_BUS_FMT_SGBRG8_1X8, V4L2_PIX_FMT_SGBRG8, 1, DATA_TYPE_RAW8 },
	{ MEDIA_BUS_FMT_SBGGR8_1X8, V4L2_PIX_FMT_SBGGR8, 1, DATA_TYPE_RAW8 },
	{ MEDIA_BUS_FMT_SRGGB12_1X12, V4L2_PIX_FMT_SRGGB12, 2, DATA_TYPE_RAW12 },
	{ MEDIA_BUS_FMT_SGRBG12_1X12, V4L2_PIX_FMT_SGRBG12, 2, DATA_TYPE_RAW12 },
	{ MEDIA_BUS_FMT_SGBRG12_1X12, V4L2_PIX_FMT_SGBRG12, 2, DATA_TYPE_RAW12 },
	{ MEDIA_BUS_FMT_SBGGR12_1X12, V4L2_PIX_FMT_SBGGR12, 2, DATA_TYPE_RAW12 },
	{ MEDIA_BUS_FMT_Y8_1X8, V4L2_PIX_FMT_GREY, 1, DATA_TYPE_RAW8 },
	{ MEDIA_BUS_FMT_Y10_1X10, V4L2_PIX_FMT_Y10, 2, DATA_TYPE_RAW10 },
	{ MEDIA_BUS_FMT_Y12_1X12, V4L2_PIX_FMT_Y12, 2, DATA_TYPE_RAW12 },
	{ MEDIA_BUS_FMT_UYVY8_1X16, V4L2_PIX_FMT_UYVY, 2 },
	{ MEDIA_BUS_FMT_UYVY8_2X8, V4L2_PIX_FMT_UYVY, 2 },
	{ MEDIA_BUS_FMT_YUYV8_1X16, V4L2_PIX_FMT_YUYV, 2 },
	{ MEDIA_BUS_FMT_YUYV8_2X8, V4L2_PIX_FMT_YUYV, 2 },
	{ MEDIA_BUS_FMT_YVYU8_1X16, V4L2_PIX_FMT_YVYU, 2 },
	{ MEDIA_BUS_FMT_YVYU8_2X8, V4L2_PIX_FMT_YVYU, 2 },
	{ MEDIA_BUS_FMT_VYUY8_1X16, V4L2_PIX_FMT_VYUY, 2 },
	{ MEDIA_BUS_FMT_VYUY8_2X8, V4L2_PIX_FMT_VYUY, 2 },
	{ MEDIA_BUS_FMT_RGB444_2X8_PADHI_LE, V4L2_PIX_FMT_XRGB444, 2 },
	{ MEDIA_BUS_FMT_RGB444_2X8_PADHI_BE, V4L2_PIX_FMT_RGB444, 2 },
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
		.width = clamp(width, 8U, SIDE_MAX),
		.height = clamp(height, 2U, SIDE_MAX),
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

static void buffer_finish(struct buffer *buffer)
{
	struct vb2_buffer *vb = &buffer->vb.vb2_buf;

	memcpy(vb2_plane_vaddr(vb, 0), &buffer->stamp, sizeof(buffer->stamp));
	vb2_buffer_done(vb, buffer->fits ? VB2_BUF_STATE_DONE : VB2_BUF_STATE_ERROR);
}

static void capture_draw(struct work_struct *work)
{
	struct capture *capture = container_of(work, struct capture, drawing);
	struct buffer *buffer, *next;
	LIST_HEAD(buffers);

	spin_lock_irq(&board_lock);
	list_splice_init(&capture->undrawn, &buffers);
	spin_unlock_irq(&board_lock);

	list_for_each_entry_safe(buffer, next, &buffers, entry) {
		board_frame_draw(&buffer->frame, BOARD_UNPACKED,
				 vb2_plane_vaddr(&buffer->vb.vb2_buf, 0), capture->format.sizeimage,
				 capture->format.bytesperline);
		buffer_finish(buffer);
	}
}

static bool capture_fits(const struct capture *capture)
{
	unsigned int data_type = format_find(0, capture->format.pixelformat)->data_type;
	const struct formula *width = &capture->chip->outputs[CHIP_WIDTH];

	/* A constant width of 0 stands for a chip whose registers the board does not know. */
	if (width->count == 1 && !chip_output(capture->chip, CHIP_WIDTH))
		return true;
	return chip_output(capture->chip, CHIP_WIDTH) == capture->format.width &&
	       chip_output(capture->chip, CHIP_HEIGHT) == capture->format.height &&
	       (!data_type || chip_output(capture->chip, CHIP_DATA_TYPE) == data_type);
}

static void capture_deliver(struct capture *capture)
{
	struct buffer *buffer = list_first_entry_or_null(&capture->buffers, struct buffer, entry);

	if (!buffer) {
		capture->dropped++;
		return;
	}
	buffer->fits = capture_fits(capture);
	if (buffer->fits)
		capture->frames++;
	else
		capture->wrong_size++;

	buffer->frame = capture->frame;
	buffer->stamp = (struct stamp){
		.formula = cpu_to_le64(frames_sample(capture->chip, CHIP_STAMP)),
		.exposure_lines = cpu_to_le32(capture->frame.exposure_lines),
		.gain = cpu_to_le32(capture->frame.gain),
	};
	buffer->vb.sequence = capture->sequence;
	buffer->vb.field = V4L2_FIELD_NONE;
	buffer->vb.vb2_buf.timestamp = capture->frame.start;

	list_del(&buffer->entry);
	if (capture->picture) {
		list_add_tail(&buffer->entry, &capture->undrawn);
		queue_work(system_highpri_wq, &capture->drawing);
	} else {
		buffer_finish(buffer);
	}
}

/* While nothing arrives, time goes on in frames as long as the last. */
static void capture_begin_frame(struct capture *capture)
{
	struct board_frame *frame = &capture->frame;
	struct chip *chip = capture->chip;
	u64 frame_ns = ktime_sub(frame->end, frame->start);

	frames_catch_up(chip);
	capture->receiving = chip->streaming && !capture->deaf &&
			     (!capture->lanes || capture->lanes == chip->frames.frame.lanes);
	if (capture->receiving) {
		*frame = chip->frames.frame;
	} else {
		frame->start = ktime_get();
		frame->end = ktime_add_ns(frame->start, frame_ns);
	}
}

static void capture_announce_frame(struct capture *capture)
{
	struct v4l2_event event = {
		.type = V4L2_EVENT_FRAME_SYNC,
		.u.frame_sync.frame_sequence = capture->sequence,
	};

	if (capture->receiving)
		v4l2_event_queue(&capture->video, &event);
}

static enum hrtimer_restart capture_end_frame(struct hrtimer *timer)
{
	struct capture *capture = container_of(timer, struct capture, timer);
	unsigned int sequence, missed = 0;
	struct chip *chip = capture->chip;
	unsigned long flags;
	bool whole;

	spin_lock_irqsave(&board_lock, flags);
	sequence = capture->frame.sequence;
	whole = capture->receiving && chip->streaming &&
		chip->frames.frame.stream == capture->frame.stream;
	if (whole)
		capture_deliver(capture);
	else
		capture->lost++;

	capture_begin_frame(capture);
	if (whole && capture->receiving)
		missed = capture->frame.sequence - sequence - 1;
	capture->sequence += 1 + missed;
	capture->dropped += missed;
	capture->missed += missed;
	capture_announce_frame(capture);
	hrtimer_set_expires(timer, capture->frame.end);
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
	/* Some older sensors stream whenever they have power. */
	if (ret && ret != -ENOIOCTLCMD) {
		v4l2_subdev_call(source, video, post_streamoff);
		goto power_off;
	}

	spin_lock_irq(&board_lock);
	capture->frame = (struct board_frame){ .end = FRAME_NS_IDLE };
	capture_begin_frame(capture);
	spin_unlock_irq(&board_lock);
	hrtimer_start(&capture->timer, capture->frame.end, HRTIMER_MODE_ABS);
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
	flush_work(&capture->drawing);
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
#if VB2_NEEDS_WAIT_OPS
	.wait_prepare = vb2_ops_wait_prepare,
	.wait_finish = vb2_ops_wait_finish,
#endif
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
	sizes->stepwise = (struct v4l2_frmsize_stepwise){ 8, SIDE_MAX, 1, 2, SIDE_MAX, 1 };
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

static int video_subscribe(struct v4l2_fh *fh, const struct v4l2_event_subscription *subscription)
{
	struct capture *capture = video_get_drvdata(fh->vdev);

	if (subscription->type != V4L2_EVENT_FRAME_SYNC || READ_ONCE(capture->mute))
		return -EINVAL;
	return v4l2_event_subscribe(fh, subscription, 2, NULL);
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
	.vidioc_subscribe_event = video_subscribe,
	.vidioc_unsubscribe_event = v4l2_event_unsubscribe,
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
	INIT_LIST_HEAD(&capture->undrawn);
	INIT_WORK(&capture->drawing, capture_draw);
	hrtimer_setup(&capture->timer, capture_end_frame, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	format_fill(&capture->format, formats, 640, 480);

	queue->type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
	queue->io_modes = VB2_MMAP | VB2_DMABUF;
	queue->timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC | V4L2_BUF_FLAG_TSTAMP_SRC_SOE;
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
