#!/usr/bin/env python3
"""A small implementation under test: the Type-2 codebook of TS 38.213 clause 9.1.3.

It covers several cells of one numerology, two codewords, spatial bundling and the uplink DAI,
and answers `unsupported` to the rest.

    ackbook check --dut "python3 examples/python/type2.py" --allow-unsupported
    ackbook check --dut "python3 examples/python/type2.py --bug" --allow-unsupported
"""

import argparse
import json
import sys
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

Json = dict[str, Any]

# The fields that this program reads, or that cannot change its answer.
KNOWN_FIELDS = {
    *("format", "name", "description", "config", "events", "ulBwps", "cells", "dlBwps", "bwp-Id"),
    *("pdsch-HARQ-ACK-Codebook", "harq-ACK-SpatialBundlingPUCCH", "harq-ACK-SpatialBundlingPUSCH"),
    *("pdschPerSlot", "subcarrierSpacing", "dl-DataToUL-ACK", "servCellIndex"),
    *("dmrs-TypeA-Position", "nrofHARQ-ProcessesForPDSCH", "dciFormats", "coreset0"),
    *("commonRows", "rows", "maxNrofCodeWordsScheduledByDCI"),
    *("type", "cell", "bwp", "slot", "symbol", "pdcchSymbols", "k1", "cdai", "tdai", "missed"),
    *("k0", "start", "length", "harq", "tb", "ndi", "dai", "grant", "csiBits"),
}


class Unsupported(Exception):
    """The scenario needs something that this program lacks."""


def field_names(value: Any) -> Iterator[str]:
    if isinstance(value, list):
        for item in value:
            yield from field_names(item)
    elif isinstance(value, dict):
        for name, item in value.items():
            # Type-2 does not depend on the TDD pattern, and this program follows one fixed text.
            if not name.startswith("tdd-") and name != "readings":
                yield name
                yield from field_names(item)


def require_support(scenario: Json) -> None:
    config = scenario["config"]
    if config.get("pdsch-HARQ-ACK-Codebook") != "dynamic":
        raise Unsupported("a codebook other than Type-2")
    for name in field_names(scenario):
        if name not in KNOWN_FIELDS:
            raise Unsupported(f"the field {name}")
    for event in scenario["events"]:
        if event["type"] not in ("pdsch", "pusch", "pucch"):
            raise Unsupported(f"the event {event['type']}")
    bwps = config["ulBwps"] + [bwp for cell in config["cells"] for bwp in cell["dlBwps"]]
    if len({bwp["subcarrierSpacing"] for bwp in bwps}) > 1:
        raise Unsupported("mixed numerology")


def uplink_slot(dci: Json, cell: Json) -> int:
    """Without `start`, the PDSCH takes the first row of its table."""
    bwp = cell["dlBwps"][0]
    row = dci if "start" in dci else (bwp.get("rows") or bwp.get("commonRows") or [{}])[0]
    return int(dci["slot"] + row.get("k0", 0) + dci["k1"])


def dci_bits(dci: Json, width: int) -> str:
    blocks = dci.get("tb", ["1"])
    if width == 2:
        return "".join(blocks).ljust(2, "0")
    return "0" if "0" in blocks else "1"


def codebook(dcis: list[Json], width: int, uplink_dai: int | None, bug: bool) -> str:
    """The pseudo-code of clause 9.1.3.1. A DAI field of 0 stands for the value 1."""
    if not dcis and uplink_dai in (None, 3):
        return ""
    dcis.sort(key=lambda dci: (dci["slot"], dci.get("symbol", 0), dci["cell"]))
    totals: dict[tuple[int, int], int]
    totals = {(dci["slot"], dci.get("symbol", 0)): dci["tdai"] for dci in dcis if "tdai" in dci}
    j = v_temp = v_temp2 = 0
    placed = {}
    for dci in dcis:
        v_c_dai = dci["cdai"] + 1
        # The planted bug sees a wrap only after the value 4, so it loses one if that DCI is missed.
        wrapped = v_temp == 4 if bug else v_c_dai <= v_temp
        if wrapped:
            j += 1
        v_temp = v_c_dai
        v_temp2 = totals.get((dci["slot"], dci.get("symbol", 0)), int(dci["cdai"])) + 1
        placed[4 * j + v_c_dai - 1] = dci_bits(dci, width)
    if uplink_dai is not None:
        v_temp2 = uplink_dai + 1
    if v_temp2 < v_temp:
        j += 1
    return "".join(placed.get(position, "0" * width) for position in range(4 * j + v_temp2))


def reports(scenario: Json, bug: bool) -> Iterator[Json]:
    config = scenario["config"]
    cells = {cell.get("servCellIndex", 0): cell for cell in config["cells"]}
    bwps = [bwp for cell in cells.values() for bwp in cell["dlBwps"]]
    two_blocks = any(bwp.get("maxNrofCodeWordsScheduledByDCI") == 2 for bwp in bwps)

    due: dict[int, list[Json]] = defaultdict(list)
    uplink_dais: dict[int, int | None] = {}
    for event in scenario["events"]:
        if event.get("missed"):
            continue
        if event["type"] == "pusch":
            uplink_dais[event["slot"]] = (event.get("dai") or [None])[0]
        elif event["type"] == "pdsch":
            event.setdefault("cell", next(iter(cells)))
            due[uplink_slot(event, cells[event["cell"]])].append(event)

    for slot in sorted({*due, *uplink_dais}):
        channel = "pusch" if slot in uplink_dais else "pucch"
        bundled = config.get(f"harq-ACK-SpatialBundling{channel.upper()}", False)
        width = 2 if two_blocks and not bundled else 1
        if bits := codebook(due[slot], width, uplink_dais.get(slot), bug):
            yield {"slot": slot, "channel": channel, "codebook": 2, "bits": bits}


def main() -> None:
    parser = argparse.ArgumentParser(description="Answer a scenario on each line of input.")
    parser.add_argument("--bug", action="store_true", help="lose a DAI wrap after a missed DCI")
    bug = parser.parse_args().bug
    for line in sys.stdin.buffer:
        scenario = json.loads(line)
        answer = {"name": scenario.get("name", "")}
        try:
            require_support(scenario)
            answer["reports"] = list(reports(scenario, bug))
        except Unsupported as why:
            answer["unsupported"] = str(why)
        # ackbook waits for each answer before it sends the next scenario.
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
