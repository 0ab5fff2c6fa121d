"""Writes the units of the EPSG register as C++ tables: epsg_units.py PROJ_DB OUTPUT.

A GeoTIFF may name its coordinate system by code alone. Loading PROJ to look the unit up would
take a third of the least memory cap, so the few facts that are needed are compiled in.
"""

import json
import sqlite3
import sys
from pathlib import Path

UNITS = """
SELECT CAST(code AS INTEGER), conv_factor, name FROM unit_of_measure
WHERE auth_name = 'EPSG' AND type IN ('length', 'angle') AND conv_factor IS NOT NULL ORDER BY 1
"""

# Those whose first axis is in neither metres nor degrees.
SYSTEMS = """
SELECT CAST(crs.code AS INTEGER), CAST(axis.uom_code AS INTEGER)
FROM (SELECT auth_name, code, coordinate_system_code AS system FROM projected_crs
      UNION SELECT auth_name, code, coordinate_system_code FROM geodetic_crs
      UNION SELECT auth_name, code, coordinate_system_code FROM vertical_crs) AS crs
JOIN axis ON axis.coordinate_system_auth_name = 'EPSG' AND axis.coordinate_system_code = crs.system
JOIN unit_of_measure AS unit ON unit.auth_name = 'EPSG' AND unit.code = axis.uom_code
WHERE crs.auth_name = 'EPSG' AND CAST(crs.code AS INTEGER) < 32767
  AND axis.coordinate_system_order = 1 AND unit.name != 'metre' AND unit.name NOT LIKE 'degree%'
ORDER BY 1
"""


def main() -> None:
    source, output = map(Path, sys.argv[1:])
    database = sqlite3.connect(f"{source.resolve().as_uri()}?mode=ro", uri=True)
    lines = []
    for declaration, query in (
        ("EpsgUnit kEpsgUnits", UNITS),
        ("EpsgSystem kEpsgSystems", SYSTEMS),
    ):
        lines.append(f"constexpr {declaration}[]{{")
        lines += ["{" + ", ".join(map(json.dumps, row)) + "}," for row in database.execute(query)]
        lines.append("};")
    output.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
