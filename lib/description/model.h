/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The private part of a description: its variables, expressions, steps, links, modes and controls,
 * parsed and with every name resolved. The loader fills it in and the engine only reads it. An
 * expression or program that the file does not give is NULL.
 */
#pragma once

#include "base/arena.h"
#include "description/control.h"

#define MODEL_MAX_SYMBOLS 1024
#define MODEL_MAX_PARSED 250000
#define MODEL_MAX_STORED 256
#define MODEL_MAX_LINKS 32
#define MODEL_MAX_VARIANTS 64
#define MODEL_MAX_CHOICES 8 /* clock rates, lane counts or binning factors in a list */
#define MODEL_MAX_DOUBTS 100
#define MODEL_MAX_LIMITS 32
#define MODEL_MAX_PRESETS 4096
#define MODEL_MAX_FILES 4
#define MODEL_MAX_FILE_BYTES 524288 /* one request can upload that, a byte a step */
#define MODEL_MAX_NESTING 8 /* blocks in a table, and tables that use tables */
#define MODEL_MAX_SIZE 65535 /* pixels */

/* Variables */

/* These are the first symbols of every model. */
enum builtin {
	VAR_CLOCK_HZ,
	VAR_LANES,
	VAR_CPHY,
	VAR_PARALLEL,
	VAR_BT656,
	VAR_NONCONTINUOUS_CLOCK,
	VAR_BUS_WIDTH,
	VAR_HSYNC_LOW,
	VAR_VSYNC_LOW,
	VAR_PCLK_FALLING,
	VAR_SYNC_ROLE,

	VAR_BITS, /* from here on they depend on the mode */
	VAR_WIDTH,
	VAR_HEIGHT,
	VAR_HDR,
	VAR_CROP_LEFT,
	VAR_CROP_TOP,
	VAR_CROP_WIDTH,
	VAR_CROP_HEIGHT,
	VAR_BIN_X,
	VAR_BIN_Y,
	VAR_SCALE_N,
	VAR_SCALE_M,
	VAR_FPS,
	VAR_INTERVAL_US,
	VAR_LINE_LENGTH,
	VAR_FRAME_LENGTH,

	VAR_DEFAULT_LINE_LENGTH, /* from here on a layer gives them */
	VAR_DEFAULT_FRAME_LENGTH,
	VAR_PIXEL_RATE,
	VAR_LINK_HZ,
	VAR_EMBEDDED_LINES,
	VAR_EMBEDDED_BYTES,
	VAR_SKIP_FRAMES,
	VAR_CROP_SKIP_FRAMES,

	VAR_COUNT,
};

enum symbol_kind {
	SYMBOL_UNKNOWN, /* used, but not yet declared */
	SYMBOL_BUILTIN,
	SYMBOL_DEFINE,
	SYMBOL_CONTROL, /* .index is in model.controls */
	SYMBOL_STORED, /* by read, set or repeat */
	SYMBOL_PLL, /* .index is an enum pll_node, or PLL_NODE_COUNT for the pixel rate */
};

struct symbol {
	const char *name;
	uint64_t hash;
	enum symbol_kind kind;
	uint16_t id; /* in model.symbols */
	uint16_t index;
	bool used; /* by some expression */
	bool per_mode; /* some format or mode defines it */
	bool from_board; /* one of the properties: the board's value comes before any definition */
	struct plan_source source; /* its declaration, or else its first use */
};

/* Expressions */

enum term_kind {
	TERM_NUMBER,
	TERM_VARIABLE,
	TERM_REGISTER,
	TERM_LOOKUP,
	TERM_CHOICE,
	TERM_OR,
	TERM_AND,
	TERM_BIT_OR,
	TERM_BIT_XOR,
	TERM_BIT_AND,
	TERM_EQUAL,
	TERM_UNEQUAL,
	TERM_LESS,
	TERM_LESS_EQUAL,
	TERM_GREATER,
	TERM_GREATER_EQUAL,
	TERM_SHIFT_LEFT,
	TERM_SHIFT_RIGHT,
	TERM_ADD,
	TERM_SUBTRACT,
	TERM_MULTIPLY,
	TERM_DIVIDE,
	TERM_REMAINDER,
	TERM_NEGATE,
	TERM_NOT,
	TERM_COMPLEMENT,
	TERM_MIN,
	TERM_MAX,
	TERM_ABS,
	TERM_CLAMP,
	TERM_DIV_UP,
	TERM_DIV_ROUND,
	TERM_ALIGN_DOWN,
	TERM_ALIGN_UP,
	TERM_LOG2,
	TERM_FLOAT32,
};

struct lookup {
	const char *name;
	const int64_t *values;
	size_t count;
};

struct term {
	enum term_kind kind;
	unsigned int depth;
	union {
		int64_t number;
		const struct symbol *symbol;
		struct reg reg;
		const struct lookup *lookup;
	};
	const struct term *args[3];
};

struct expr {
	const struct term *root;
	const char *text;
	struct plan_source source;
};

/* Steps */

struct firmware_file {
	const char *name;
	const uint8_t *data;
	size_t size;
};

enum step_kind {
	STEP_WRITE, /* .expr, or without one .value, to .reg */
	STEP_RESET,
	STEP_DELAY,
	STEP_POLL,
	STEP_EXPECT, /* one step for each alternative; all but the last have .more */
	STEP_REQUIRE,
	STEP_READ,
	STEP_SET,
	STEP_DUMP, /* .value bytes */
	STEP_UPLOAD, /* file .value; with .expr, .count bytes from that offset */
	STEP_ROLE, /* role .value */
	STEP_USE,
	STEP_IF, /* this and the next three: .value is the step that ends the block */
	STEP_ELIF,
	STEP_ELSE,
	STEP_REPEAT,
	STEP_END,
};

struct step {
	uint8_t kind;
	bool on, more;
	uint32_t value;
	struct reg reg;
	const struct expr *expr;
	union {
		const struct expr *timeout, *count;
		const struct symbol *symbol;
		const struct program *program;
	};
	struct plan_source source;
};

struct program {
	const char *name;
	const struct step *steps;
	size_t n_steps;
	struct plan_source source;
	bool used; /* by some `use` */
	bool once; /* it resets, changes page or writes a register twice */
	bool plain; /* not that, and nothing but writes: leaving some out is safe */
};

enum sequence {
	SEQUENCE_POWER_ON,
	SEQUENCE_POWER_OFF,
	SEQUENCE_IDENTIFY,
	SEQUENCE_INIT,
	SEQUENCE_SETUP,
	SEQUENCE_FIELDS,
	SEQUENCE_STREAM_ON,
	SEQUENCE_STREAM_OFF,
	SEQUENCE_HOLD,
	SEQUENCE_RELEASE,
	SEQUENCE_LP11_ON,
	SEQUENCE_LP11_OFF,
	SEQUENCE_SIMULATE,
	SEQUENCE_COUNT,
};

/* Layers */

struct define {
	const struct symbol *symbol;
	const struct expr *expr;
};

struct layer {
	struct define *defines; /* the later of two for one symbol wins */
	size_t n_defines;
	const struct program *table;
	struct plan_source source;
};

struct variant {
	const char *compatible;
	const char *model; /* NULL: the description's */
	struct layer layer;
};

/* A model name that the chip's registers choose. */
struct detected_model {
	const char *model;
	const struct expr *when;
};

/* An empty list matches anything. */
struct link {
	struct layer layer;
	uint32_t clocks_hz[MODEL_MAX_CHOICES];
	size_t n_clocks;
	uint32_t min_clock_hz, max_clock_hz;
	enum sensor_bus buses[MODEL_MAX_CHOICES];
	size_t n_buses;
	uint32_t lanes[MODEL_MAX_CHOICES];
	size_t n_lanes;
	uint64_t frequencies_hz[DESCRIPTION_MAX_MENU];
	size_t n_frequencies;
	uint64_t default_frequency_hz; /* if neither that list nor the firmware has any */
	uint64_t nominal_frequency_hz; /* firmware that lists this means the link's own */
};

struct bus_format {
	const char *name;
	uint32_t code;
	uint8_t bits;
	uint8_t colorspace;
	bool bayer;
};

struct format {
	struct layer layer;
	const struct bus_format *bus;
	const struct expr *when;
	bool flips_change_order;
	bool unlisted;
};

struct mode {
	struct layer layer;
	const char *name; /* NULL: after its size, which is not constant */
	const struct expr *size[2], *crop[4], *binning[2];
	const struct expr *when;
	uint32_t formats; /* a bit for each of model.formats */
	const struct format *default_format; /* the one that gets the bare name; NULL: the first */
	bool hdr;
	bool unlisted;
	bool buffered;
	bool any_rate; /* also those between its intervals */
	struct sensor_interval intervals[DESCRIPTION_MAX_INTERVALS];
	size_t n_intervals;
};

struct free_geometry {
	struct mode mode; /* only its layer is used */
	const struct expr *min_size[2], *size_step[2], *crop_step[2];
	const struct expr *binning[MODEL_MAX_CHOICES];
	const struct expr *scale[3];
	const struct expr *allow;
};

/* Controls */

/* The controls that the engine itself has to know. */
enum known_control {
	KNOWN_HBLANK,
	KNOWN_VBLANK,
	KNOWN_EXPOSURE,
	KNOWN_EXPOSURE_SHORT,
	KNOWN_ANALOGUE_GAIN,
	KNOWN_DIGITAL_GAIN,
	KNOWN_HFLIP,
	KNOWN_VFLIP,
	KNOWN_TEST_PATTERN,
	KNOWN_HDR,
	KNOWN_PIXEL_RATE,
	KNOWN_LINK_FREQUENCY,
	KNOWN_COUNT,
};

struct control_spec {
	struct control fixed;
	uint64_t hash;
	const struct expr *min, *max, *step, *def, *value, *active, *when, *per_line;
	const struct expr *read_back; /* what the chip has chosen, while the control is inactive */
	const struct expr *ratio[4];
	const struct program *steps;
	int memory; /* in description.memories, or -1 */
	bool read_only, is_volatile, idle_only, keep;
	bool is_action; /* a button or a relative move: each write counts, and none lasts */
	struct plan_source source;
};

enum pll_option {
	PLL_OPTION_DUAL,
	PLL_OPTION_ODD_PRE_DIV,
	PLL_OPTION_FLEXIBLE_OP_PIX_DIV,
	PLL_OPTION_LANE_SPEED,
	PLL_OPTION_OP_SYS_DDR,
	PLL_OPTION_OP_PIX_DDR,
	PLL_OPTION_VT_LANES,
	PLL_OPTION_OP_LANES,
	PLL_OPTION_OP_BITS_PER_LANE,
	PLL_OPTION_FIFO_DERATING,
	PLL_OPTION_FIFO_OVERRATING,
	PLL_OPTION_COUNT,
};

struct pll_spec {
	const struct expr *limits[PLL_NODE_COUNT][2];
	const struct expr *options[PLL_OPTION_COUNT];
	struct plan_source source;
};

/* The range within which the chip needs a variable to be. */
struct limit {
	const struct symbol *symbol;
	const struct expr *range[2];
};

/* Something that loads, but may not be what its author meant. */
struct doubt {
	struct plan_source source;
	const char *text;
};

struct model {
	struct description description;
	struct arena arena; /* holds all of it, this structure too */

	struct symbol **symbols;
	size_t n_symbols, n_stored;
	struct name_index symbol_index, register_index, lookup_index, table_index;
	struct name_index device_index, file_index;
	struct firmware_file files[MODEL_MAX_FILES];
	size_t n_files;
	struct role roles[DESCRIPTION_MAX_ROLES];

	const struct program **tables; /* `tables`, and init */
	size_t n_tables;
	const struct program *sequences[SEQUENCE_COUNT];
	const struct program *sync[SENSOR_SYNC_EXTERNAL + 1];
	const struct program *memory_steps[DESCRIPTION_MAX_MEMORIES];
	size_t n_parsed; /* steps and terms; `like` parses what it inherits again */
	size_t written_bytes; /* by all steps together, which bounds the shadow */
	uint8_t power_order[DESCRIPTION_MAX_ROLES]; /* roles, by their last switch at power-on */
	bool probed; /* identify stores variables */
	bool thin;
	bool flips_change_order;
	bool fixed_link; /* the firmware's link frequencies are ignored */
	const struct reg *witness;

	struct detected_model *detected_models;
	size_t n_detected_models;
	const struct symbol *detected; /* stored: 1 + an index into those, or 0 for none */

	struct layer top;
	struct variant *variants;
	struct link *links;
	struct format *formats;
	struct mode *modes;
	size_t n_variants, n_links, n_formats, n_modes;
	const char *default_mode;
	const struct free_geometry *free;
	const struct expr *array_size[2], *array_active[4], *array_bounds[4];

	struct control_spec *controls;
	size_t n_controls;
	int known[KNOWN_COUNT]; /* in .controls, or -1 */

	const struct expr *observe[OBSERVED_COUNT];
	const struct pll_spec *pll;
	struct limit *limits;
	size_t n_limits;
	struct doubt *doubts;
	size_t n_doubts;
};

/* An empty model with the built-in variables. description_free() frees it. */
struct model *model_new(void);

/* Sets "FILE:LINE: cause" for a struct plan_source, and gives @code. */
#define error_in(error, code, source, ...) \
	error_at(error, code, (source)->file, (source)->line, __VA_ARGS__)
