// SPDX-License-Identifier: GPL-2.0-only
/*
 * Formulas over a chip's registers, which keep sensors out of this module.
 *
 * A formula is a postfix list with commas between its steps: an unsigned
 * number, '@' (the register at that address), 'd' (the gain, in thousandths, of
 * so many tenths of a decibel), or one of + - * / & ^ < > =, where '<' and '>'
 * shift. "256,@,1,&" is bit 0 of register 0x0100.
 */
#include <linux/math64.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "board.h"

#define STACK_MAX 16

struct formula_step {
	char op; /* 0 for a number */
	u64 number;
};

int formula_parse(struct formula *formula, char *text)
{
	int depth = 0;
	char *word;

	if (!text)
		return 0;
	formula->steps = kcalloc(strlen(text) / 2 + 1, sizeof(*formula->steps), GFP_KERNEL);
	if (!formula->steps)
		return -ENOMEM;

	while ((word = strsep(&text, ","))) {
		struct formula_step *step = &formula->steps[formula->count++];

		if (strlen(word) == 1 && strchr("@d+-*/&^<>=", *word)) {
			step->op = *word;
			depth -= !strchr("@d", step->op);
		} else if (!kstrtou64(word, 0, &step->number)) {
			depth++;
		} else {
			return -EINVAL;
		}
		if (depth < 1 || depth > STACK_MAX)
			return -EINVAL;
	}
	return depth == 1 ? 0 : -EINVAL;
}

void formula_free(struct formula *formula)
{
	kfree(formula->steps);
}

static u64 apply(char op, u64 a, u64 b)
{
	switch (op) {
	case '+':
		return a + b;
	case '-':
		return a - b;
	case '*':
		return a * b;
	case '/':
		return b ? div64_u64(a, b) : 0;
	case '&':
		return a & b;
	case '^':
		return a ^ b;
	case '<':
		return a << (b & 63);
	case '>':
		return a >> (b & 63);
	default:
		return a == b;
	}
}

static u64 decibels_to_gain(u64 tenths)
{
	const u32 tenth = 1086175168; /* 10^(1/200), with 30 bits after the point */
	u64 gain = 1000ULL << 20;

	for (u64 i = 0; i < min_t(u64, tenths, 1000); i++)
		gain = mul_u64_u32_shr(gain, tenth, 30);
	return (gain + BIT(19)) >> 20;
}

/* A formula that was not given is 0. */
u64 formula_evaluate(const struct formula *formula, const u8 *registers)
{
	u64 stack[STACK_MAX] = {};
	int top = -1;

	for (unsigned int i = 0; i < formula->count; i++) {
		const struct formula_step *step = &formula->steps[i];

		if (!step->op) {
			stack[++top] = step->number;
		} else if (step->op == '@') {
			stack[top] = registers[stack[top] & (CHIP_SIZE - 1)];
		} else if (step->op == 'd') {
			stack[top] = decibels_to_gain(stack[top]);
		} else {
			top--;
			stack[top] = apply(step->op, stack[top], stack[top + 1]);
		}
	}
	return stack[0];
}
