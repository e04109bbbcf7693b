"""Reads the reply of a release two from now, with strict clients of this release, the next, and that one."""
import sys
from decimal import Decimal

import zeep

url, *wsdls = sys.argv[1:]
today, following, newest = [zeep.Client(wsdl, settings=zeep.Settings(strict=True)) for wsdl in wsdls]


def at(client, path):
    return client.create_service("{urn:headend:soap:2}HeadendSoap", url + path)


def expect(got, want):
    assert got == want, f"{got!r}, want {want!r}"


def later(record, name):
    """Finds an element in whichever extension holds it."""
    return record[name] if name in record else later(record.extension, name)


for client in [today, following, newest]:
    page = at(client, "/later").ListCommands()
    expect([(c.type, c.status) for c in page.command], [("set_valve", "succeeded"), ("read_humming", "paused"), ("read_identity", "succeeded")])
    expect((page.next, page.command[2].result.identity.serial, page.command[2].error.message), ("more", "1001", "silence"))

for client in [following, newest]:
    page = at(client, "/later").ListCommands()
    valves = later(page.command[0].result, "valve").valve
    expect([(v.shut, v.flow) for v in valves], [(True, 0), (False, Decimal("0.125"))])
    expect((later(page, "total"), later(page.command[0].params, "shut"), later(page.command[2].error, "field")), (7, False, "line"))
expect(later(page.command[1].result, "humming").pitch, Decimal("49.98"))

try:
    at(today, "/bare").ListCommands()
    sys.exit("the client is not strict")
except zeep.exceptions.XMLParseError:
    pass

params = page.command[0].params
holder = params
while "valve" not in holder:
    holder = holder.extension
holder.extension = {"hummingSeconds": 9}
with newest.settings(raw_response=True):
    at(newest, "/record").SendCommand("m1", "set_valve", params)
