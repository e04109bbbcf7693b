"""Drives every operation with zeep, and saves each reply's content for validation."""
import sys
import time
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from pathlib import Path

import zeep
from lxml import etree
from zeep.wsse.username import UsernameToken

url, token, line, listener, notification_format, folder, first_of_june = sys.argv[1:]
called = []


class Recorder(zeep.Plugin):
    def ingress(self, envelope, http_headers, operation):
        called.append(operation.name)
        content = envelope.find(".//{*}HeadendFault")
        if content is None:
            content = envelope.find("{*}Body")[0]
        Path(folder, f"{len(called)}-{operation.name}.reply").write_bytes(etree.tostring(content))
        return envelope, http_headers


client = zeep.Client(f"{url}?wsdl", wsse=UsernameToken("zeep", token), plugins=[Recorder()])
s = client.service
summer = timezone(timedelta(hours=2))
june1, june2 = datetime(2026, 6, 1, tzinfo=summer), datetime(2026, 6, 2, tzinfo=summer)
day = {"from": june1, "to": june2}
sent_types = set()


def expect(got, want):
    assert got == want, f"{got!r}, want {want!r}"


def fault(call, *args, **kwargs):
    try:
        call(*args, **kwargs)
    except zeep.exceptions.Fault as failure:
        return failure.detail.findtext("{*}HeadendFault/{*}code")


def until(holds):
    for _ in range(3000):
        if holds():
            return
        time.sleep(0.02)
    raise TimeoutError


def result(meter, kind, **params):
    sent_types.add(kind)
    command = s.SendCommand(meter, kind, params, wait=True)
    expect((command.status, command.error), ("succeeded", None))
    return command.result


def values(curve):
    return ",".join(str(interval.activeImport) for interval in curve.interval)


def destinations():
    topics = ["command_ended", "batch_ended", "new_data", "meter_event", "meter_silent", "meter_back"]
    assert s.SaveDestination("office", listener, notification_format, topics).destination.secret.startswith("whsec_")
    expect([(d.id, d.secret, len(d.topic)) for d in s.ListDestinations().destination], [("office", None, 6)])


def meters_and_groups():
    expect(s.SaveGroup("spain", "España").created, True)
    s.SaveGroup("north", parent="spain", filter={"search": "m3", "completeBefore": date(2030, 1, 1)})
    saved = s.SaveMeter("m4", "Ñandú <&>", line=line, linkAddress=4, readKey=1, groups={"group": ["north"]}, installedOn=date(2026, 1, 1),
                        contractedKw={"kw": [15.5] * 6})
    expect((saved.created, saved.meter.name, saved.meter.installedOn, saved.meter.contractedKw.kw), (True, "Ñandú <&>", date(2026, 1, 1), [15.5] * 6))
    expect(s.SaveMeter("m4", name="kept").meter.groups.group, ["north"])
    expect((s.GetGroup("spain").meters, [g.id for g in s.ListGroups().group]), (2, ["all", "north", "spain"]))
    first = s.ListMeters("spain", limit=1)
    second = s.ListMeters("spain", limit=1, cursor=first.next)
    expect((first.meter[0].id, second.meter[0].id, second.next), ("m3", "m4", None))
    s.SaveMeter("m4", groups={"group": []})
    expect(s.GetGroup("spain").meters, 1)
    s.DeleteMeter("m4")
    s.DeleteGroup("north")
    expect((fault(s.GetMeter, "m4"), fault(s.GetGroup, "north")), ("not_found", "not_found"))
    expect(client.bind("HeadendService", "HeadendSoap12").GetMeter("m1").linkAddress, 1)


def reads():
    curve = s.ReadCurve("m1", 15, june1, june2)
    expect((values(curve), curve.interval[0].end, curve.interval[0].reserve7), (first_of_june, june1 + timedelta(minutes=15), None))
    expect(values(s.ReadCurve("m1", 15, datetime(2026, 6, 1), "2026-06-02")), first_of_june)
    first = s.ListIntervals("m1", 15, june1, june2, limit=50)
    expect(values(first) + "," + values(s.ListIntervals("m1", 15, june1, june2, cursor=first.next)), first_of_june)
    expect(s.ReadDaily("m1", kind="increment", **day).interval[0].end, june2)
    expect(s.ListDailyValues("m1", kind="increment").interval[0].end, june2)
    closed = s.ReadBilling("m1", contract=1, only="closed").billing[-1]
    expect((closed.end, s.ListBilling("m1").billing[-1].period), (june1, closed.period))
    expect([e.spa for e in s.ReadEvents("m1", record=128, **day).event + s.ListEvents("m1", record=128).event], [18, 18])
    expect(len(s.ReadInstant("m1").voltageCurrent.phase), 3)
    assert abs(s.ReadClock("m1").driftSeconds) < 60
    expect(s.ReadIdentity("m1").serial, "10000001")
    expect(s.ReadConfiguration("m1").device.curvePeriod[:2], [60, 15])
    expect(len(s.ReadTariff("m1", 1, "active").contract[0].seasons.dayType[0].hour), 24)
    changes = s.ListChanges()
    expect((values(changes.change[0].curveDay), {c.type for c in changes.change}), (first_of_june, {"curve_day", "billing", "event"}))
    expect(s.ListChanges(changes.cursor).change, [])


def swap():
    s.SaveMeter("m1", linkAddress=4)
    expect(fault(s.ReadClock, "m1"), "wrong_meter")
    expect(s.AcceptSwap("m1").serial, "10000004")


def commands():
    for kind, element in [("read_curve", "curve"), ("read_daily", "curve"), ("read_identity", "identity"), ("read_clock", "clock"),
                          ("read_instant", "instant"), ("read_billing", "billing"), ("read_events", "events"), ("read_tariff", "tariff"),
                          ("read_configuration", "configuration"), ("collect", "collection"), ("set_clock", "clockChange")]:
        found = result("m2", kind)
        expect([name for name in found if found[name] is not None], [element])
    sent_types.add("scan")
    scan = s.ScanLine(line, "scan", {"linkAddresses": "2", "key": [1, 7654321]}, wait=True)
    expect((scan.params.key, scan.result.scan.found[0].meterId), ([], "m2"))
    later = s.SendCommand("m2", "read_clock", notBefore=datetime(2026, 7, 1))
    expect((s.GetCommand(later.id).status, s.CancelCommand(later.id).status), ("queued", "cancelled"))
    expect([c.id for c in s.ListCommands("m2", status="cancelled").command], [later.id])


def programming():
    assert len(s.ListTariffTemplates().tariffTemplate) > 0
    seasons = {"direction": "import", "mode": "yearly", "dayType": [{"hour": [2] * 8 + [1] * 16}],
               "season": [{"month": 1, "day": 1, "workingDayType": 1, "holidayDayType": 1}]}
    s.SaveTariffTemplate("night", "Night rate", seasons=seasons)
    expect(s.GetTariffTemplate("night").seasons.dayType[0].hour[7:9], [2, 1])
    expect(s.GetTariffPeriod("night", datetime(2026, 6, 1, 7, 30)).tariffPeriod, 2)
    expect(result("m3", "audit_tariff", template="night", **day).audit.matches, False)
    settings = {"minMinutesBetweenCloses": 30, "readKey": 7654321, "contract": [{"contract": 1, "template": "night"}]}
    expect(result("m3", "program", settings=settings, dryRun=True).program.state, "not_written")
    written = result("m3", "program", settings=settings).program
    expect((written.state, written.after.minMinutesBetweenCloses), ("verified", 30))
    expect(result("m3", "audit_tariff", template="night", **day).audit.matches, True)
    s.DeleteTariffTemplate("night")
    change = s.SendCommand("m3", "program", {"settings": {"minMinutesBetweenCloses": 40}}, wait=True)
    expect(s.RevertCommand(change.id, wait=True).result.program.after.minMinutesBetweenCloses, 30)


def batches():
    s.SaveMeter("m1", readKey=9, writeKey=9)
    batch = s.SendBatch("all", "read_clock", window="1ms")
    until(lambda: s.GetBatch(batch.id).done)
    expect((s.GetBatch(batch.id).counts.succeeded, s.RetryBatch(batch.id).total), (2, 1))
    later = s.SendBatch("all", "collect", notBefore=datetime(2026, 7, 1))
    expect((s.CancelBatch(later.id).counts.cancelled, s.ListBatches("all").batch[0].id), (3, later.id))
    rollout = s.SendBatch("all", "program", {"settings": {"minMinutesBetweenCloses": 45}}, rollout={"first": 1, "maxFailurePercent": 0})
    until(lambda: s.GetBatch(rollout.id).rollout.stage == "halted")
    s.ResumeBatch(rollout.id)
    until(lambda: s.GetBatch(rollout.id).done)
    expect(s.GetBatch(rollout.id).counts.succeeded, 2)
    audit = s.SendBatch("all", "audit_tariff", {"template": "2.0TD-ceuta"})
    until(lambda: s.GetBatchAudit(audit.id).done)
    found = s.GetBatchAudit(audit.id)
    expect((found.match, found.differ, found.notAudited, [m.meterId for m in found.differingMeter]), (0, 2, 1, ["m2", "m3"]))


def schedules():
    command = {"type": "read_curve", "params": {"period": 60}}
    saved = s.SaveSchedule("once", at=datetime(2026, 7, 1, 3), timeZone="Atlantic/Canary", groupId="all", command=command)
    expect(saved.schedule.nextRun, datetime(2026, 7, 1, 2, tzinfo=timezone.utc))
    expect(s.GetSchedule("once").command.params.period, 60)
    s.DeleteSchedule("once")
    expect([x.id for x in s.ListSchedules().schedule], ["nightly"])


def reports():
    posted = s.AddUnavailability(["m3"], reason="planned_outage", **day)
    s.CorrectUnavailability(posted.id, ["m3"], reason="carrier_fault", **day)
    expect((s.GetUnavailability(posted.id).reason, len(s.ListUnavailabilities().unavailability)), ("carrier_fault", 1))
    s.SaveMeter("m3", installedOn=date(2026, 1, 1))
    gap = s.ListGaps("m3", period=15, **day).gap[0]
    expect((gap.intervals, gap.justified, gap.unavailabilityId), (96, True, posted.id))
    s.DeleteUnavailability(posted.id)
    performance = s.GetPerformance()
    expect((performance.installed, performance.p24.n), (3, 1))
    expect([m.meterId for m in s.ListPerformanceMeters(term="n").meter], ["m2"])
    expect(s.ListPerformanceHistory("all", "2020-01-01", "2020-02-01").performance, [])


def deliveries():
    until(lambda: s.GetDestination("office").pending == 0)
    last = s.ListDeliveries("office", type="batch_ended").delivery[0]
    expect((last.status, last.log[0].httpStatus, last.notification.data.batch.done), ("delivered", 200, True))
    expect(s.ReplayDelivery(last.id).id, last.id)
    assert s.ReplayDeliveries("office", type="meter_event") > 0
    until(lambda: s.GetDestination("office").pending == 0)
    s.DeleteDestination("office")


def only_in_version_2():
    if notification_format != "soap2":
        return
    page = s.ListIntervals("m2", 15, limit=1)
    expect((type(page.interval[0].activeImport), page.channelUnit[0].name, page.channelUnit[0].unit), (Decimal, "active_import", "kWh"))
    expect([(swap.oldSerial, swap.serial) for swap in s.GetMeter("m1").swap], [("10000001", "10000004")])
    expect([batch.audit.differ for batch in s.ListBatches().batch if batch.audit], [2])


for part in [destinations, meters_and_groups, reads, swap, commands, programming, batches, schedules, reports, deliveries, only_in_version_2]:
    part()

wsdl = etree.fromstring(client.transport.load(f"{url}?wsdl"))
expect({op.get("name") for op in wsdl.iterfind("{*}portType/{*}operation")} - set(called), set())
# Only /soap enumerates the types of command, and /soap/2 is sent the same ones.
expect({kind.get("value") for kind in wsdl.iterfind(".//{*}simpleType[@name='CommandType']//{*}enumeration")} - sent_types, set())
expect([reply.name for reply in Path(folder).glob("*.reply") if b">7654321<" in reply.read_bytes()], [])
