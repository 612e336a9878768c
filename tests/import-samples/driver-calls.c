/* A made-up driver in the shape of HiSilicon's: a list of calls for each mode. */
const unsigned int q4_addr_byte = 2;
const unsigned int q4_data_byte = 2;
#define Q4_MODE_1080P	1
#define Q4_MODE_720P	2

int q4_write_register(int pipe, int addr, int data)
{
	if (g_fd[pipe] < 0)
		return 0;
	return ioctl(g_fd[pipe], CMD_I2C_SEND, &request);
}

static void delay_ms(int ms)
{
	usleep(ms * 1000);
}

static void q4_sequencer(int pipe)
{
	for (int i = 0; i < 2; i++)
		q4_write_register(pipe, 0x3086, 0x10 + i);
	q4_write_register(pipe, 0x3100, 1); q4_write_register(pipe, 0x3102, 2);
	q4_write_register(pipe, 0x3104, 3); q4_write_register(pipe, 0x3106, 4);
	q4_write_register(pipe, 0x3108, 5); q4_write_register(pipe, 0x310a, 6);
}

void q4_linear_1080p30_init(int pipe)
{
	q4_write_register(pipe, 0x3200, 1080);
	q4_sequencer(pipe);
}

void q4_linear_720p60_init(int pipe)
{
	q4_write_register(pipe, 0x3200, 720);
	delay_ms(3);
	q4_sequencer(pipe);
}

void q4_init(int pipe)
{
	int mode = g_state[pipe]->image_mode;

	if (mode == Q4_MODE_1080P)
		q4_linear_1080p30_init(pipe);
	if (mode == Q4_MODE_720P)
		q4_linear_720p60_init(pipe);
	for (int i = 0; i < g_state[pipe]->n_exposure_regs; i++)
		q4_write_register(pipe, g_state[pipe]->regs[i].addr, g_state[pipe]->regs[i].data);
	q4_write_register(pipe, 0x3300, 1);
}
