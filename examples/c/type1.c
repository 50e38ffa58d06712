/* A small implementation under test: the Type-1 codebook of TS 38.213 clause 9.1.2.
 *
 * It covers FDD cells of one numerology with one PDSCH in a slot, two codewords and spatial
 * bundling, on PUCCH, and answers `unsupported` to the rest.
 *
 *     cc -o type1 examples/c/type1.c
 *     ackbook check --dut ./type1 --allow-unsupported
 *     ackbook check --dut "./type1 --bug" --allow-unsupported
 */
#define _POSIX_C_SOURCE 200809L /* for getline */

#include <limits.h>
#include <stdio.h>

#include "json.h"

enum { CELL_INDEXES = 32, LARGEST_K1 = 127 };

/* The planted bug takes K1 in ascending order. */
static bool bug;

/* The fields that this program reads, or that cannot change its answer. */
static const char *const KNOWN_FIELDS[] = {
    "format", "name", "config", "events", "ulBwps", "cells", "dlBwps", "bwp-Id",
    "pdsch-HARQ-ACK-Codebook", "harq-ACK-SpatialBundlingPUCCH", "harq-ACK-SpatialBundlingPUSCH",
    "subcarrierSpacing", "dl-DataToUL-ACK", "servCellIndex", "dmrs-TypeA-Position",
    "nrofHARQ-ProcessesForPDSCH", "coreset0", "commonRows", "rows",
    "maxNrofCodeWordsScheduledByDCI", "type", "cell", "bwp", "slot", "symbol", "pdcchSymbols",
    "k1", "cdai", "tdai", "missed", "k0", "start", "length", "harq", "tb", "ndi", "csiBits", NULL,
};

static bool is_known(const char *field) {
    for (const char *const *known = KNOWN_FIELDS; *known; known++)
        if (strcmp(*known, field) == 0)
            return true;
    return false;
}

static const char *unknown_field(const Json *value) {
    for (const Json *member = value->first; member; member = member->next) {
        if (member->key && strcmp(member->key, "readings") == 0)
            continue; /* This program follows one fixed text. */
        const char *field = member->key && !is_known(member->key) ? member->key : unknown_field(member);
        if (field)
            return field;
    }
    return NULL;
}

/* What the scenario needs and this program lacks, or NULL. */
static const char *unsupported(const Json *scenario) {
    const Json *config = json_get(scenario, "config");
    if (!json_is(config, "pdsch-HARQ-ACK-Codebook", "semiStatic"))
        return "a codebook other than Type-1";
    for (const Json *event = json_items(scenario, "events"); event; event = event->next)
        if (!json_is(event, "type", "pdsch") && !json_is(event, "type", "pucch"))
            return "events other than pdsch and pucch";
    long long spacing = json_number(json_items(config, "ulBwps"), "subcarrierSpacing", 0);
    for (const Json *cell = json_items(config, "cells"); cell; cell = cell->next)
        if (json_number(json_items(cell, "dlBwps"), "subcarrierSpacing", 0) != spacing)
            return "mixed numerology";
    return unknown_field(scenario);
}

static const Json *find_cell(const Json *config, long long index) {
    const Json *cell = json_items(config, "cells");
    while (cell && json_number(cell, "servCellIndex", 0) != index)
        cell = cell->next;
    return cell;
}

static const Json *cell_of(const Json *config, const Json *dci) {
    const Json *index = json_get(dci, "cell");
    return index ? find_cell(config, index->number) : json_items(config, "cells");
}

/* The slot of an event's report, or LLONG_MAX if the event is no DCI that the UE detected. */
static long long uplink_slot(const Json *config, const Json *event) {
    if (!json_is(event, "type", "pdsch") || json_number(event, "missed", 0))
        return LLONG_MAX;
    /* Without `start`, the PDSCH takes the first row of its table. */
    const Json *bwp = json_items(cell_of(config, event), "dlBwps");
    const Json *row = json_get(event, "start") ? event : json_items(bwp, "rows");
    if (!row)
        row = json_items(bwp, "commonRows");
    return json_number(event, "slot", 0) + json_number(row, "k0", 0) + json_number(event, "k1", 0);
}

static bool has_k1(const Json *config, int k1) {
    const Json *value = json_items(json_items(config, "ulBwps"), "dl-DataToUL-ACK");
    while (value && value->number != k1)
        value = value->next;
    return value;
}

/* The bits of one occasion. `dci` is NULL if nothing was received in it. */
static void print_occasion(const Json *dci, bool two_bits) {
    const Json *block = json_items(dci, "tb");
    bool first = dci && (!block || block->text[0] == '1');
    bool has_second = block && block->next;
    bool second = has_second && block->next->text[0] == '1';
    if (two_bits)
        printf("%d%d", first, second);
    else
        printf("%d", first && (second || !has_second));
}

static void print_cell(const Json *config, const Json *events, const Json *cell, long long slot) {
    bool two_bits = json_number(json_items(cell, "dlBwps"), "maxNrofCodeWordsScheduledByDCI", 1) == 2 &&
                    !json_number(config, "harq-ACK-SpatialBundlingPUCCH", 0);
    for (int step = 0; step <= LARGEST_K1; step++) {
        int k1 = bug ? step : LARGEST_K1 - step;
        if (!has_k1(config, k1))
            continue;
        const Json *dci = events;
        while (dci && !(uplink_slot(config, dci) == slot && cell_of(config, dci) == cell &&
                        json_number(dci, "k1", 0) == k1))
            dci = dci->next;
        print_occasion(dci, two_bits);
    }
}

static void print_bits(const Json *config, const Json *events, long long slot) {
    const Json *last = NULL;
    int due = 0;
    for (const Json *event = events; event; event = event->next) {
        if (uplink_slot(config, event) == slot) {
            last = event;
            due++;
        }
    }
    /* Clause 9.1.2: a lone PDSCH on the PCell, by format 1_0 with a counter DAI of 1, has one bit. */
    if (due == 1 && json_is(last, "format", "1_0") && json_number(last, "cdai", 0) == 0 &&
        cell_of(config, last) == json_items(config, "cells")) {
        print_occasion(last, false);
        return;
    }
    for (int index = 0; index < CELL_INDEXES; index++)
        if (find_cell(config, index))
            print_cell(config, events, find_cell(config, index), slot);
}

/* The first slot after `earlier` that has a report, or LLONG_MAX. */
static long long next_report(const Json *config, const Json *events, long long earlier) {
    long long next = LLONG_MAX;
    for (const Json *event = events; event; event = event->next) {
        long long slot = uplink_slot(config, event);
        if (slot > earlier && slot < next)
            next = slot;
    }
    return next;
}

static void print_answer(const Json *scenario) {
    const Json *name = json_get(scenario, "name");
    printf("{\"name\":\"%s\",", name ? name->text : "");
    const char *lack = unsupported(scenario);
    if (lack) {
        printf("\"unsupported\":\"%s\"}\n", lack);
        return;
    }
    const Json *config = json_get(scenario, "config"), *events = json_items(scenario, "events");
    const char *separator = "";
    long long slot = LLONG_MIN;
    printf("\"reports\":[");
    while ((slot = next_report(config, events, slot)) != LLONG_MAX) {
        printf("%s{\"slot\":%lld,\"channel\":\"pucch\",\"codebook\":1,\"bits\":\"", separator, slot);
        print_bits(config, events, slot);
        printf("\"}");
        separator = ",";
    }
    printf("]}\n");
}

int main(int argc, char **argv) {
    bug = argc == 2 && strcmp(argv[1], "--bug") == 0;
    if (argc > 1 && !bug) {
        fprintf(stderr, "usage: %s [--bug] < SCENARIO_LINES\n", argv[0]);
        return 2;
    }
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, stdin) > 0) {
        char *at = line;
        Json *scenario = json_parse(&at);
        print_answer(scenario);
        json_free(scenario);
        /* ackbook waits for each answer before it sends the next scenario. */
        fflush(stdout);
    }
    free(line);
    return 0;
}
