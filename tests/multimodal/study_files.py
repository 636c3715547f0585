"""The files of a small study, which tests of the readers change one at a time."""

import pytest

from transit_dar import InputError
from transit_multimodal.io.study import read_study

STUDY = """\
format_version = 1
[network]
links = "links.csv"
stops = "stops.csv"
[demand]
file = "demand.csv"
[bus]
max_lines = 2
keep = [{ stops = ["1", "2"], frequency = 4 }]
[dar]
vehicles = 2
capacity = 8
depot = "2"
"""
LINKS = "from,to,length,time\n1,2,1.5,3\n2,007,2,4\n007,Mill,1,2.5\n"
STOPS = (
    "id,name,lat,lon\n1,Station,35.41,136.75\n2,Market,35.42,136.76\n"
    "007,School,35.43,136.77\nMill,Old mill,35.43,136.78\n"
)
DEMAND = "from,to,demand\n1,007,12\n2,1,2.5\nMill,2,30\n"
MATRIX = ",1,2,007,Mill\n1,,0,12,0\n2,2.5,,0,0\n007,0,0,,0\nMill,0,30,0,\n"
PLAN = '{"lines": [{"stops": ["1", "2", "007"], "frequency": 6}], "dar_vehicles": 2}'

TNTP_LINKS = (
    "<NUMBER OF LINKS> 3\n<END OF METADATA>\n\n~ init term capacity length time ;\n"
    "\t1\t2\t900\t2\t3\t0.15\t;\n\t2\t1\t900\t2\t4\t0.15\t;\n\t2\t3\t900\t1\t2\t0.15\t;\n"
)
TNTP_NODES = "Node\tX\tY\t;\n1\t500\t0\t;\n2\t700\t-10\t;\n3\t800\t0\t;\n"
TNTP_TRIPS = (
    "<TOTAL OD FLOW> 12.5\n<END OF METADATA>\n\nOrigin 1\n 1 : 0.0; 2 : 4.0;\n 3 : 6.0;\n"
    "Origin\t2\n 1 : 2.5;\n"
)
TNTP = {
    "study": STUDY.replace('depot = "2"', ""),
    "links": TNTP_LINKS,
    "stops": TNTP_NODES,
    "demand": TNTP_TRIPS,
}


def write(folder, study=STUDY, links=LINKS, stops=STOPS, demand=DEMAND):
    files = {"study.toml": study, "links.csv": links, "stops.csv": stops, "demand.csv": demand}
    for name, content in files.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def read(folder, *overrides, **files):
    return read_study(write(folder, **files), overrides)


def problems(folder, *overrides, **files):
    with pytest.raises(InputError) as caught:
        read(folder, *overrides, **files)
    return caught.value.problems
