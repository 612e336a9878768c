# SPDX-License-Identifier: GPL-2.0-only

# All but the command line, so that the fuzzer can link it too.
importers = static_library('importers', files(
        'arducam.c',
        'c-array.c',
        'c-entry.c',
        'c-expression.c',
        'c-macro.c',
        'c-token.c',
        'devware.c',
        'draft-derive.c',
        'draft-sequence.c',
        'draft-steps.c',
        'draft-write.c',
        'draft.c',
        'family.c',
        'formula.c',
        'ftrace.c',
        'import.c',
        'omnivision.c',
        'pool.c',
        'saleae.c',
        'scan.c',
        'script.c',
        'sheet.c',
        'table.c',
        'tegra.c',
        'traffic.c',
), include_directories : include_directories('..'), dependencies : dep_lib)
dep_import = declare_dependency(link_with : importers,
                                include_directories : include_directories('..'))
