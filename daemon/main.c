// SPDX-License-Identifier: GPL-2.0-only
/* camsensord: its options, signals and watchdog. The main thread does nothing that can block. */
#include <getopt.h>
#include <malloc.h>
#include <signal.h>
#include <sysexits.h>
#include <systemd/sd-daemon.h>

#include "backoff.h"
#include "base/log.h"
#include "conf/data-dir.h"
#include "dbus/service.h"
#include "late-stub.h"

#define EXIT_USAGE 2

struct options {
	char config_dir[PATH_MAX], data_dir[PATH_MAX];
	struct manager_config manager;
	const char *simulate[INVENTORY_MAX_CAMERAS];
	bool user, verbose;
	bool restarted; /* by systemd, if it fails */
};

static const char help[] =
	"Usage: camsensord [OPTION...]\n"
	"Drive camera sensors from text files, for V4L2 and D-Bus.\n"
	"\n"
	"      --user              use the session bus, and no stub or system camera file\n"
	"      --simulate MODEL    add a simulated camera: sim0, then sim1, and so on\n"
	"      --config-dir DIR    read conf.d/ and sensors/ here (" CAMSENSOR_CONFIG_DIR ")\n"
	"      --data-dir DIR      read the shipped sensors/ here (" CAMSENSOR_DATA_DIR ")\n"
	"      --state-dir DIR     keep what a restart needs here ($RUNTIME_DIRECTORY)\n"
	"  -v, --verbose           log refused requests too\n"
	"  -h, --help              show this help\n"
	"      --version           show the version\n"
	"\n"
	"With no hardware:  camsensord --user --simulate imx219\n";

/* Clients are told the paths of files, and have other working directories. */
static const char *absolute(const char *path, char buffer[PATH_MAX])
{
	return path[0] != '/' && realpath(path, buffer) ? buffer : path;
}

/* Returns -1 to go on, or else the exit status. */
static int parse_options(int argc, char **argv, struct options *options)
{
	static const struct option known[] = {
		{ "user", no_argument, NULL, 'u' },
		{ "simulate", required_argument, NULL, 's' },
		{ "config-dir", required_argument, NULL, 'c' },
		{ "data-dir", required_argument, NULL, 'd' },
		{ "state-dir", required_argument, NULL, 'r' },
		{ "verbose", no_argument, NULL, 'v' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
		{},
	};
	struct inventory_sources *sources = &options->manager.sources;
	int option;

	while ((option = getopt_long(argc, argv, "hv", known, NULL)) >= 0)
		switch (option) {
		case 'u':
			options->user = true;
			break;
		case 's':
			if (sources->n_simulate == ARRAY_SIZE(options->simulate)) {
				log_error(NULL, "more than %zu cameras", sources->n_simulate);
				return EXIT_USAGE;
			}
			options->simulate[sources->n_simulate++] = optarg;
			break;
		case 'c':
			sources->config_dir = absolute(optarg, options->config_dir);
			break;
		case 'd':
			sources->data_dir = absolute(optarg, options->data_dir);
			break;
		case 'r':
			options->manager.state_dir = optarg;
			break;
		case 'v':
			options->verbose = true;
			break;
		case 'h':
			fputs(help, stdout);
			return EXIT_SUCCESS;
		case 'V':
			puts("camsensord " CAMSENSOR_VERSION);
			return EXIT_SUCCESS;
		default:
			log_error(NULL, "see camsensord --help");
			return EXIT_USAGE;
		}

	if (optind < argc) {
		log_error(NULL, "unexpected argument '%s'; see camsensord --help", argv[optind]);
		return EXIT_USAGE;
	}
	return -1;
}

/* A user's daemon sees the system's descriptions, but leaves its cameras to the system's daemon. */
static void fill_in_defaults(struct options *options)
{
	struct inventory_sources *sources = &options->manager.sources;

	sources->simulate = options->simulate;
	sources->data_dir = sources->data_dir ?: data_dir_default();
	sources->camera_files = sources->config_dir || !options->user;
	sources->config_dir = sources->config_dir ?: CAMSENSOR_CONFIG_DIR;
	options->manager.use_stubs = !options->user;
	if (!options->manager.state_dir && !options->user)
		options->manager.state_dir = getenv("RUNTIME_DIRECTORY");
	options->restarted = !options->user && getenv("RUNTIME_DIRECTORY");
}

/* A model on the command line that cannot be had is a mistake, not a camera that may yet appear. */
static int check_simulated(const struct inventory_sources *sources, struct error *error)
{
	_cleanup_(catalogue_freep) struct catalogue *catalogue = NULL;
	int r = 0;

	if (sources->n_simulate)
		r = catalogue_new(sources->data_dir, sources->config_dir, &catalogue, error);
	for (size_t i = 0; i < sources->n_simulate && r >= 0; i++) {
		_cleanup_(catalogue_item_unrefp) struct catalogue_item *item = NULL;

		r = catalogue_get(catalogue, sources->simulate[i], &item, error);
	}
	return r;
}

static int on_signal(sd_event_source *source, const struct signalfd_siginfo *info, void *service)
{
	if (info->ssi_signo == SIGHUP)
		service_reload(service);
	else
		service_end(service,
			    info->ssi_signo == SIGUSR2 ? CAMERA_LEAVES_RUNNING : CAMERA_POWERS_OFF);
	return 0;
}

/* Before there is another thread, so that they all inherit the mask. */
static int watch_signals(sd_event *loop, struct service *service)
{
	static const int signals[] = { SIGTERM, SIGINT, SIGHUP, SIGUSR2 };
	sigset_t mask;
	int r = 0;

	signal(SIGPIPE, SIG_IGN);
	sigemptyset(&mask);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		sigaddset(&mask, signals[i]);
	sigprocmask(SIG_BLOCK, &mask, NULL);

	for (size_t i = 0; i < ARRAY_SIZE(signals) && r >= 0; i++)
		r = sd_event_add_signal(loop, NULL, signals[i], on_signal, service);
	return r;
}

/* sd-event's own watchdog would only vouch for this thread. */
static int on_watchdog(sd_event_source *source, uint64_t now_us, void *service)
{
	const struct camera *stuck = manager_find_stuck(service_manager(service));
	uint64_t timeout_us;

	if (stuck)
		log_warning(camera_name(stuck), "its thread is stuck; not feeding the watchdog");
	else
		sd_notify(0, "WATCHDOG=1");

	if (sd_watchdog_enabled(0, &timeout_us) <= 0)
		return 0;
	sd_event_source_set_time_accuracy(source, timeout_us / 10);
	sd_event_source_set_time_relative(source, timeout_us / 3);
	return sd_event_source_set_enabled(source, SD_EVENT_ONESHOT);
}

static int run(const struct options *options, struct error *error)
{
	_cleanup_(sd_event_unrefp) sd_event *loop = NULL;
	_cleanup_(service_freep) struct service *service = NULL;
	_cleanup_(late_stub_done) struct late_stub late = {};
	int r;

	r = check_simulated(&options->manager.sources, error);
	if (r < 0)
		return r;

	r = sd_event_default(&loop);
	if (r < 0)
		return error_set(error, r, "cannot make the event loop: %s", strerror(-r));

	r = service_new(loop, options->user, &options->manager, &service, error);
	if (r < 0)
		return r;

	r = watch_signals(loop, service);
	if (r >= 0)
		r = sd_event_add_time(loop, NULL, CLOCK_MONOTONIC, 0, 1, on_watchdog, service);
	if (r < 0)
		return error_set(error, r, "cannot watch for signals: %s", strerror(-r));

	/* Before there are threads, so that they do not race to open the journal's socket. */
	log_info(NULL, "version " CAMSENSOR_VERSION);
	r = service_start(service, error);
	if (r >= 0 && options->restarted)
		r = late_stub_watch(&late, loop, service, error);
	if (r < 0)
		return r;

	r = sd_event_loop(loop);
	if (r < 0) {
		/* The cameras' threads still run. To the next daemon this is a crash like any. */
		log_error(NULL, "the event loop has failed: %s", strerror(-r));
		backoff_record_failure();
		_exit(EXIT_FAILURE);
	}
	if (late.found)
		return EX_TEMPFAIL;
	return service_has_failed(service) ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
	struct options options = {};
	struct error error;
	int r;

	log_open(LOG_INFO);
	r = parse_options(argc, argv, &options);
	if (r >= 0)
		return r;

	if (options.verbose)
		log_open(LOG_DEBUG);
	fill_in_defaults(&options);
	/* The cameras' threads hardly allocate, and an arena of their own would only hold memory. */
	mallopt(M_ARENA_MAX, 1);

	if (options.restarted && !backoff_start(getenv("RUNTIME_DIRECTORY")))
		return EXIT_SUCCESS;

	r = run(&options, &error);
	if (r != EXIT_SUCCESS)
		backoff_record_failure();
	if (r >= 0)
		return r;

	log_error(NULL, "%s", error.text);
	return EXIT_FAILURE;
}
