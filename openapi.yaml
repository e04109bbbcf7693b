openapi: 3.0.3
info:
  title: headend
  version: "1"
  description: |
    Reads electricity meters over IEC 60870-5-102, and serves what was read.

    Every route takes `Authorization: Bearer TOKEN`. A viewer reads what is stored; an operator also
    reads meters; an admin also writes to them, and manages meters, lines and access. Outside this
    prefix, `/healthz`, `/readyz` and `/openapi.yaml` are open to all, and `/metrics` takes any token.

    Lists come a page at a time: pass `next` back as `cursor` until there is none. A range takes what
    ends in `from < end <= to`, and a bare date means local midnight at the meter. Errors are
    RFC 9457 problems with a stable `code`. Later releases may add fields and enumerated values.
servers:
  - url: /api/v1
security:
  - token: []

paths:
  /meters:
    get:
      operationId: listMeters
      tags: [meters]
      summary: List, search and sort meters
      parameters:
        - {name: q, in: query, schema: {type: string}, description: "Part of an id, name, CUPS or serial number; case, accents and spaces do not matter."}
        - {name: group, in: query, schema: {type: string}, description: "Members of this group and of those below it."}
        - {name: line, in: query, schema: {type: string}, description: "A line's address or id."}
        - {name: model, in: query, schema: {type: string}, description: "As the meter reports it."}
        - {name: firmware, in: query, schema: {type: string}, description: "As the meter reports it."}
        - {name: fault, in: query, schema: {type: string}, description: "any, none, or an error code."}
        - {name: contact_within, in: query, schema: {$ref: "#/components/schemas/Duration"}, description: "Answered within this long, such as 24h."}
        - {name: no_contact_for, in: query, schema: {$ref: "#/components/schemas/Duration"}, description: "Has not answered for this long, or ever."}
        - {name: complete_before, in: query, schema: {type: string}, description: "The last complete day is before this date, or there is none."}
        - {name: min_drift_seconds, in: query, schema: {type: number, format: double, minimum: 0, maximum: 10000000000}, description: "The clock is out by at least this much, either way."}
        - {name: removed, in: query, schema: {type: boolean}, description: "List the deleted meters instead."}
        - {name: sort, in: query, schema: {type: string}, description: "id, name, last_contact, last_complete_day, drift or fault; put - first for descending order."}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/MeterPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /meters/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getMeter
      tags: [meters]
      summary: Get a meter, with its health
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/Meter"}}}}
        default: {$ref: "#/components/responses/Problem"}
    put:
      operationId: saveMeter
      tags: [meters]
      summary: Add or change a meter (admin)
      description: >
        A new meter needs line, link_address and read_key. In a change, a field that is left out is kept. Groups
        that do not exist are made. Correcting time_zone turns the stored readings into revisions, and has them
        read again; dry_run says how many days that is.
      parameters:
        - {name: dry_run, in: query, schema: {type: boolean}, description: "Change nothing. Answer 200, with the meter as it would be saved and what would change under preview."}
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Meter"}}}}
      responses:
        "200": {description: "Changed", content: {application/json: {schema: {$ref: "#/components/schemas/Meter"}}}}
        "201": {description: "Added", content: {application/json: {schema: {$ref: "#/components/schemas/Meter"}}}}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteMeter
      tags: [meters]
      summary: Delete a meter, keeping its readings (admin)
      description: >
        Its unfinished commands are cancelled and its own schedules removed. Its readings stay at their routes,
        and saving the same id brings it back.
      parameters:
        - {name: purge, in: query, schema: {type: boolean}, description: "Destroy its readings too."}
        - {name: dry_run, in: query, schema: {type: boolean}, description: "Say what would be destroyed, and change nothing."}
      responses:
        "200": {description: "A dry run", content: {application/json: {schema: {$ref: "#/components/schemas/DeletionPreview"}}}}
        "204": {description: "Done"}
        default: {$ref: "#/components/responses/Problem"}
  /meters/{id}/accept-swap:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: acceptSwap
      tags: [meters]
      summary: Accept seen_serial as the meter's serial number (admin)
      description: >
        Sent again with at, it gives or corrects the date of a swap that was accepted before. What the new equipment
        has given from before that date then becomes revisions.
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/SwapAcceptance"}}}}
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/Meter"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /meters/{id}/commands:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: sendCommand
      tags: [commands]
      summary: Send an urgent command to one meter
      parameters:
        - $ref: "#/components/parameters/wait"
        - $ref: "#/components/parameters/idempotencyKey"
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/CommandRequest"}}}}
      responses:
        "202": {description: "Accepted", content: {application/json: {schema: {$ref: "#/components/schemas/Command"}}}}
        "200": {description: "With wait: the command has ended, however it ended", content: {application/json: {schema: {$ref: "#/components/schemas/Command"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /meters/{id}/intervals:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: listIntervals
      tags: [readings]
      summary: Get a stored load curve
      parameters:
        - {name: period, in: query, schema: {type: integer, default: 15}, description: "Minutes: 5, 15, 30 or 60."}
        - {name: kind, in: query, schema: {type: string}, description: "increment (the default) or absolute."}
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/intervalLimit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/IntervalPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /meters/{id}/daily:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: listDailyValues
      tags: [readings]
      summary: Get stored daily values
      parameters:
        - {name: kind, in: query, schema: {type: string}, description: "absolute (the default) or increment."}
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/intervalLimit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/IntervalPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /meters/{id}/revisions:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: listRevisions
      tags: [readings]
      summary: List what stored intervals were before they changed
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/RevisionPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /meters/{id}/billing:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: listBilling
      tags: [readings]
      summary: List stored billing periods by their end
      parameters:
        - {name: contract, in: query, schema: {type: integer, minimum: 1, maximum: 3}, description: "One contract only."}
        - {name: replaced, in: query, schema: {type: boolean}, description: "List the records that a later reading superseded instead."}
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/BillingPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /meters/{id}/events:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: listEvents
      tags: [readings]
      summary: List stored events by their time
      description: >
        Events that the meter sent with no usable time come first, in every range.
      parameters:
        - {name: record, in: query, schema: {type: integer, minimum: 1, maximum: 255}, description: "One log only."}
        - {name: replaced, in: query, schema: {type: boolean}, description: "List the records that a later reading superseded instead."}
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/EventPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /meters/{id}/identity:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getIdentity
      tags: [readings]
      summary: Get the identity last read
      responses:
        "200": {description: "data is the result of read_identity", content: {application/json: {schema: {$ref: "#/components/schemas/Snapshot"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /meters/{id}/clock:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getClock
      tags: [readings]
      summary: Get the clock reading last read
      responses:
        "200": {description: "data is the result of read_clock", content: {application/json: {schema: {$ref: "#/components/schemas/Snapshot"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /meters/{id}/instant:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getInstant
      tags: [readings]
      summary: Get the instant values last read
      responses:
        "200": {description: "data is the result of read_instant", content: {application/json: {schema: {$ref: "#/components/schemas/Snapshot"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /meters/{id}/configuration:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getConfiguration
      tags: [readings]
      summary: Get the configuration last read
      responses:
        "200": {description: "data is the result of read_configuration", content: {application/json: {schema: {$ref: "#/components/schemas/Snapshot"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /meters/{id}/tariff:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getTariff
      tags: [readings]
      summary: Get the tariff last read
      responses:
        "200": {description: "data is the result of read_tariff", content: {application/json: {schema: {$ref: "#/components/schemas/Snapshot"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /meters/{id}/snapshots:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: listSnapshots
      tags: [readings]
      summary: List earlier readings of one of those five kinds, newest first
      parameters:
        - {name: kind, in: query, required: true, schema: {type: string, enum: [identity, clock, instant, configuration, tariff]}}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/SnapshotPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /commands:
    get:
      operationId: listCommands
      tags: [commands]
      summary: List the history, newest first
      description: >
        from and to bound the moment of acceptance; a bare date is midnight in Europe/Madrid. Curve results are
        listed without their intervals.
      parameters:
        - {name: meter, in: query, schema: {type: string}, description: "A meter's id."}
        - {name: batch, in: query, schema: {type: string}, description: "A batch's id: each of its meters' outcomes."}
        - {name: type, in: query, schema: {type: string}, description: "A type of command."}
        - {name: status, in: query, schema: {$ref: "#/components/schemas/Status"}, description: "A status."}
        - {name: error_code, in: query, schema: {type: string}, description: "The code of its error."}
        - {name: requested_by, in: query, schema: {type: string}, description: "A token's name."}
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/CommandPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /commands/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getCommand
      tags: [commands]
      summary: Get a command
      parameters:
        - $ref: "#/components/parameters/wait"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/Command"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /commands/{id}/cancel:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: cancelCommand
      tags: [commands]
      summary: Cancel a command
      description: >
        Steps that it has stored stay stored. A command that has already ended otherwise gives a conflict.
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/Command"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /commands/{id}/revert:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: revertCommand
      tags: [commands]
      summary: Take back what a program command changed (admin)
      description: >
        Queues a program command that gives those settings their earlier values, keys included.
      parameters:
        - $ref: "#/components/parameters/wait"
        - $ref: "#/components/parameters/idempotencyKey"
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/RevertRequest"}}}}
      responses:
        "200": {description: "Ended", content: {application/json: {schema: {$ref: "#/components/schemas/Command"}}}}
        "202": {description: "Accepted", content: {application/json: {schema: {$ref: "#/components/schemas/Command"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /commands/{id}/trace:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getTrace
      tags: [commands]
      summary: Get a command's frames, in hex and in words
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/TracePage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /tariff-templates:
    get:
      operationId: listTariffTemplates
      tags: [tariffs]
      summary: List tariff templates, built in and saved
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/TariffTemplatePage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /tariff-templates/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getTariffTemplate
      tags: [tariffs]
      summary: Get a tariff template
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/TariffTemplate"}}}}
        default: {$ref: "#/components/responses/Problem"}
    put:
      operationId: saveTariffTemplate
      tags: [tariffs]
      summary: Add or replace a tariff template (admin)
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/TariffTemplate"}}}}
      responses:
        "200": {description: "Changed", content: {application/json: {schema: {$ref: "#/components/schemas/TariffTemplate"}}}}
        "201": {description: "Added", content: {application/json: {schema: {$ref: "#/components/schemas/TariffTemplate"}}}}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteTariffTemplate
      tags: [tariffs]
      summary: Delete a saved tariff template (admin)
      responses:
        "204": {description: "Done"}
        default: {$ref: "#/components/responses/Problem"}
  /tariff-templates/{id}/period:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getTariffPeriod
      tags: [tariffs]
      summary: Get a template's tariff period at an instant
      parameters:
        - {name: at, in: query, schema: {type: string}, description: "An RFC 3339 time, or a date for midnight in the template's zone; now by default."}
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/TariffPeriodAt"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /groups:
    get:
      operationId: listGroups
      tags: [groups]
      summary: List groups
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/GroupPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /groups/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getGroup
      tags: [groups]
      summary: Get a group, with its meters counted
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/Group"}}}}
        default: {$ref: "#/components/responses/Problem"}
    put:
      operationId: saveGroup
      tags: [groups]
      summary: Add or replace a group (admin)
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Group"}}}}
      responses:
        "200": {description: "Changed", content: {application/json: {schema: {$ref: "#/components/schemas/Group"}}}}
        "201": {description: "Added", content: {application/json: {schema: {$ref: "#/components/schemas/Group"}}}}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteGroup
      tags: [groups]
      summary: Delete a group, keeping its meters (admin)
      responses:
        "204": {description: "Done"}
        default: {$ref: "#/components/responses/Problem"}
  /groups/{id}/commands:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: sendBatch
      tags: [batches]
      summary: Send a routine command to every meter in a group
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/BatchRequest"}}}}
      responses:
        "202": {description: "Accepted", content: {application/json: {schema: {$ref: "#/components/schemas/Batch"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /batches:
    get:
      operationId: listBatches
      tags: [batches]
      summary: List batches, newest first
      parameters:
        - {name: group, in: query, schema: {type: string}, description: "Sent to this group."}
        - {name: schedule, in: query, schema: {type: string}, description: "Made by this schedule."}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/BatchPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /batches/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getBatch
      tags: [batches]
      summary: Get a batch, with its counts as they stand
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/Batch"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /batches/{id}/differing:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: listDifferingMeters
      tags: [batches]
      summary: List the meters whose tariff a batch of audits found to differ, by id
      description: The list grows until the batch is done. A batch of another type is a conflict.
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/DifferingMeterPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /batches/{id}/cancel:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: cancelBatch
      tags: [batches]
      summary: Cancel a batch's unfinished commands
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/Batch"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /batches/{id}/resume:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: resumeBatch
      tags: [batches]
      summary: Let a halted rollout go on (admin)
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/Batch"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /batches/{id}/retry:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: retryBatch
      tags: [batches]
      summary: Make a new batch for the meters whose commands failed or expired
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
      responses:
        "202": {description: "Accepted", content: {application/json: {schema: {$ref: "#/components/schemas/Batch"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /schedules:
    get:
      operationId: listSchedules
      tags: [schedules]
      summary: List schedules
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/SchedulePage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /schedules/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getSchedule
      tags: [schedules]
      summary: Get a schedule
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/Schedule"}}}}
        default: {$ref: "#/components/responses/Problem"}
    put:
      operationId: saveSchedule
      tags: [schedules]
      summary: Add or replace a schedule (the role of its command)
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Schedule"}}}}
      responses:
        "200": {description: "Changed", content: {application/json: {schema: {$ref: "#/components/schemas/Schedule"}}}}
        "201": {description: "Added", content: {application/json: {schema: {$ref: "#/components/schemas/Schedule"}}}}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteSchedule
      tags: [schedules]
      summary: Delete a schedule (the role of its command)
      responses:
        "204": {description: "Done"}
        default: {$ref: "#/components/responses/Problem"}
  /lines:
    get:
      operationId: listLines
      tags: [lines]
      summary: List lines
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/LinePage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /lines/{id}:
    parameters: [{$ref: "#/components/parameters/number"}]
    get:
      operationId: getLine
      tags: [lines]
      summary: Get a line
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/Line"}}}}
        default: {$ref: "#/components/responses/Problem"}
    put:
      operationId: saveLine
      tags: [lines]
      summary: Change a line's address or options, for all its meters (admin)
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Line"}}}}
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/Line"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /calls:
    get:
      operationId: listCalls
      tags: [lines]
      summary: List calls, newest first
      parameters:
        - {name: line, in: query, schema: {type: integer, format: int64}, description: "A line's id."}
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/CallPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /modem-pools:
    get:
      operationId: listModemPools
      tags: [lines]
      summary: List modem pools (admin)
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/ModemPoolPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /modem-pools/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getModemPool
      tags: [lines]
      summary: Get a modem pool (admin)
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/ModemPool"}}}}
        default: {$ref: "#/components/responses/Problem"}
    put:
      operationId: saveModemPool
      tags: [lines]
      summary: Add or replace a modem pool (admin)
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/ModemPool"}}}}
      responses:
        "200": {description: "Changed", content: {application/json: {schema: {$ref: "#/components/schemas/ModemPool"}}}}
        "201": {description: "Added", content: {application/json: {schema: {$ref: "#/components/schemas/ModemPool"}}}}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteModemPool
      tags: [lines]
      summary: Delete a modem pool that no meter uses (admin)
      responses:
        "204": {description: "Done"}
        default: {$ref: "#/components/responses/Problem"}
  /scans:
    post:
      operationId: scanLine
      tags: [discovery]
      summary: Scan a line for meters (admin)
      parameters:
        - $ref: "#/components/parameters/wait"
        - $ref: "#/components/parameters/idempotencyKey"
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/ScanRequest"}}}}
      responses:
        "202": {description: "Accepted", content: {application/json: {schema: {$ref: "#/components/schemas/Command"}}}}
        "200": {description: "With wait: the command has ended, however it ended", content: {application/json: {schema: {$ref: "#/components/schemas/Command"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /discoveries:
    get:
      operationId: listDiscoveries
      tags: [discovery]
      summary: List what scans found that is not as on record
      parameters:
        - {name: finding, in: query, schema: {$ref: "#/components/schemas/Finding"}, description: "One kind only."}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/DiscoveryPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /discoveries/{id}:
    parameters: [{$ref: "#/components/parameters/number"}]
    delete:
      operationId: dismissDiscovery
      tags: [discovery]
      summary: Dismiss a discovery (admin)
      responses:
        "204": {description: "Done"}
        default: {$ref: "#/components/responses/Problem"}
  /discoveries/{id}/adopt:
    parameters: [{$ref: "#/components/parameters/number"}]
    post:
      operationId: adoptDiscovery
      tags: [discovery]
      summary: Add, move or accept the meter that was found (admin)
      description: >
        The line, addresses and read key come from the discovery; the body gives any other field. A new meter's
        id is its serial number, unless one is given.
      parameters:
        - {name: dry_run, in: query, schema: {type: boolean}, description: "Change nothing. Answer 200, with the meter as it would be saved and what would change under preview."}
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Meter"}}}}
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/Meter"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /reports/performance:
    get:
      operationId: getPerformance
      tags: [reports]
      summary: Get P24, P96, P30 and the users' own indicators
      parameters:
        - $ref: "#/components/parameters/group"
        - $ref: "#/components/parameters/at"
        - $ref: "#/components/parameters/reportFormat"
        - $ref: "#/components/parameters/locale"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Performance"}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
        default: {$ref: "#/components/responses/Problem"}
  /reports/performance/meters:
    get:
      operationId: listPerformanceMeters
      tags: [reports]
      summary: List the meters behind a term of an indicator
      parameters:
        - $ref: "#/components/parameters/group"
        - $ref: "#/components/parameters/at"
        - {name: indicator, in: query, schema: {type: string}, description: "p24 (the default), p96, p30, or the id of a user's own."}
        - {name: term, in: query, schema: {type: string}, description: "ni (the default), n, npf, np, available, n_full, or missing for those that were available and did not deliver."}
        - $ref: "#/components/parameters/reportFormat"
        - $ref: "#/components/parameters/locale"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/MeterPerformancePage"}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
        default: {$ref: "#/components/responses/Problem"}
  /reports/performance/history:
    get:
      operationId: listPerformanceHistory
      tags: [reports]
      summary: List the indicators as of 08:00 in Europe/Madrid each day, oldest first
      parameters:
        - $ref: "#/components/parameters/group"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/reportFormat"
        - $ref: "#/components/parameters/locale"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/PerformancePage"}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
        default: {$ref: "#/components/responses/Problem"}
  /reports/gaps:
    get:
      operationId: listGaps
      tags: [reports]
      summary: List the missing intervals, merged into ranges, each justified or not
      description: >
        With no from, the range has 30 days; with no to either, they are the last 30 that have finished.
      parameters:
        - $ref: "#/components/parameters/meter"
        - $ref: "#/components/parameters/group"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - {name: period, in: query, schema: {type: integer}, description: "One curve only. By default, each that a meter has ever delivered."}
        - {name: justified, in: query, schema: {type: boolean}, description: "Only the gaps that are, or that are not."}
        - $ref: "#/components/parameters/reportFormat"
        - $ref: "#/components/parameters/locale"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/GapPage"}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
        default: {$ref: "#/components/responses/Problem"}
  /reports/power-quality:
    get:
      operationId: listPowerQuality
      tags: [reports]
      summary: List each meter's counts and durations of interruptions
      description: >
        With no from, the range has 30 days; with no to either, they are the last 30 that have finished.
      parameters:
        - $ref: "#/components/parameters/meter"
        - $ref: "#/components/parameters/group"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/reportFormat"
        - $ref: "#/components/parameters/locale"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/PowerQualityPage"}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
        default: {$ref: "#/components/responses/Problem"}
  /reports/interruptions:
    get:
      operationId: listInterruptions
      tags: [reports]
      summary: List the losses of supply and of phases in the meters' logs
      description: >
        With no from, the range has 30 days; with no to either, they are the last 30 that have finished.
      parameters:
        - $ref: "#/components/parameters/meter"
        - $ref: "#/components/parameters/group"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/reportFormat"
        - $ref: "#/components/parameters/locale"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/InterruptionPage"}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
        default: {$ref: "#/components/responses/Problem"}
  /reports/lines:
    get:
      operationId: listLineUsage
      tags: [reports]
      summary: List each line's calls, minutes, bytes and failures
      description: >
        from and to bound the start of a call; by default, this month so far. A bare date is midnight in Europe/Madrid.
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/reportFormat"
        - $ref: "#/components/parameters/locale"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/LineUsagePage"}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
        default: {$ref: "#/components/responses/Problem"}
  /reports/energy:
    get:
      operationId: getEnergy
      tags: [reports]
      summary: Add up energy by hour, day, month or tariff period
      description: >
        With no from, the range has 30 days; with no to either, they are the last 30 that have finished.
      parameters:
        - $ref: "#/components/parameters/meter"
        - $ref: "#/components/parameters/group"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - {name: by, in: query, schema: {type: string}, description: "hour, day (the default), month or tariff_period."}
        - {name: period, in: query, schema: {type: integer}, description: "Minutes: 5, 15, 30 or 60. By default, each meter's curve that is nearest to 15."}
        - {name: tariff, in: query, schema: {type: string}, description: "A tariff template's id. By default, each meter's own calendar, as read_tariff last gave it."}
        - {name: contract, in: query, schema: {type: integer}, description: "Whose calendar that is: 1 (the default), 2 or 3."}
        - $ref: "#/components/parameters/reportFormat"
        - $ref: "#/components/parameters/locale"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/Energy"}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
        default: {$ref: "#/components/responses/Problem"}
  /indicators:
    get:
      operationId: listIndicators
      tags: [reports]
      summary: List indicators
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/IndicatorPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /indicators/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getIndicator
      tags: [reports]
      summary: Get an indicator
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/Indicator"}}}}
        default: {$ref: "#/components/responses/Problem"}
    put:
      operationId: saveIndicator
      tags: [reports]
      summary: Add or replace an indicator (operator)
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Indicator"}}}}
      responses:
        "200": {description: "Changed", content: {application/json: {schema: {$ref: "#/components/schemas/Indicator"}}}}
        "201": {description: "Added", content: {application/json: {schema: {$ref: "#/components/schemas/Indicator"}}}}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteIndicator
      tags: [reports]
      summary: Delete an indicator (operator)
      responses:
        "204": {description: "Done"}
        default: {$ref: "#/components/responses/Problem"}
  /unavailabilities:
    get:
      operationId: listUnavailabilities
      tags: [reports]
      summary: List the unavailabilities that overlap a range, the last posted first
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/UnavailabilityPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: addUnavailability
      tags: [reports]
      summary: Record that some meters could not deliver for a time (operator)
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Unavailability"}}}}
      responses:
        "201": {description: "Added", content: {application/json: {schema: {$ref: "#/components/schemas/Unavailability"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /unavailabilities/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getUnavailability
      tags: [reports]
      summary: Get an unavailability
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/Unavailability"}}}}
        default: {$ref: "#/components/responses/Problem"}
    put:
      operationId: correctUnavailability
      tags: [reports]
      summary: Replace all that an unavailability says (operator)
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Unavailability"}}}}
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/Unavailability"}}}}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteUnavailability
      tags: [reports]
      summary: Withdraw an unavailability (operator)
      responses:
        "204": {description: "Done"}
        default: {$ref: "#/components/responses/Problem"}
  /findings:
    get:
      operationId: listFindings
      tags: [validation]
      summary: List what validation has found, the last found first
      parameters:
        - $ref: "#/components/parameters/meter"
        - $ref: "#/components/parameters/group"
        - {name: rule, in: query, schema: {$ref: "#/components/schemas/ValidationRule"}, description: "One rule only."}
        - {name: status, in: query, schema: {type: string}, description: "open, accepted or resolved."}
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/reportFormat"
        - $ref: "#/components/parameters/locale"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: OK
          content:
            application/json: {schema: {$ref: "#/components/schemas/ValidationFindingPage"}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
        default: {$ref: "#/components/responses/Problem"}
  /findings/{id}:
    parameters: [{$ref: "#/components/parameters/number"}]
    get:
      operationId: getFinding
      tags: [validation]
      summary: Get a finding
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/ValidationFinding"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /findings/{id}/accept:
    parameters: [{$ref: "#/components/parameters/number"}]
    post:
      operationId: acceptFinding
      tags: [validation]
      summary: Accept an open finding, with a comment (operator)
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/FindingAcceptance"}}}}
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/ValidationFinding"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /revalidations:
    get:
      operationId: listRevalidations
      tags: [validation]
      summary: List the times that validation was run again, newest first
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/RevalidationPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: revalidate
      tags: [validation]
      summary: Run validation again over what is stored of a meter or a group (operator)
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/RevalidationInput"}}}}
      responses:
        "200": {description: "It has ended", content: {application/json: {schema: {$ref: "#/components/schemas/Revalidation"}}}}
        "202": {description: "It goes on in the background", content: {application/json: {schema: {$ref: "#/components/schemas/Revalidation"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /revalidations/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getRevalidation
      tags: [validation]
      summary: Get a revalidation, with its counts so far
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/Revalidation"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /exports/{format}:
    parameters: [{$ref: "#/components/parameters/exportFormat"}]
    get:
      operationId: exportReadings
      tags: [exports]
      summary: Download a market file, or curves, billing or events as a spreadsheet
      description: >
        With no range, curves are those of yesterday. Several days of p1, p2, f1 or f1qh come as a zip with a file
        for each day that has rows.
      parameters:
        - $ref: "#/components/parameters/meter"
        - $ref: "#/components/parameters/group"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - {name: sender, in: query, schema: {type: string}, description: "A market file needs its sender's code, such as 0031."}
        - {name: receiver, in: query, schema: {type: string}, description: "p1d and p2d need their receiver's code."}
        - {name: version, in: query, schema: {type: integer}, description: "A market file's version, from 0 to 9999. By default, the next for its name; after 9999 that is a conflict. A viewer's download takes up no version."}
        - {name: compress, in: query, schema: {type: string}, description: "bz2, or nothing for a plain file."}
        - {name: data, in: query, schema: {type: string}, description: "For csv and xlsx: curves (the default), billing or events."}
        - {name: period, in: query, schema: {type: integer}, description: "Minutes: 5, 15, 30 or 60. By default, each meter's curve that is nearest to 15."}
        - {name: kind, in: query, schema: {type: string}, description: "For csv and xlsx: increment (the default) or absolute."}
        - $ref: "#/components/parameters/locale"
      responses:
        "200":
          description: The file, named in Content-Disposition
          headers:
            Headend-Omitted-Intervals: {schema: {type: integer}, description: "In a file of curves: how many intervals it leaves out."}
            Headend-Omitted-Meters: {schema: {type: integer}, description: "How many meters it leaves out for having no CUPS."}
            Headend-Meters-Without-Cups: {schema: {type: string}, description: "The first 20 of their ids, percent-encoded, with commas between."}
            Headend-Shared-Cups: {schema: {type: string}, description: "The first 20 CUPS that two meters have for the same time; both meters' rows are written."}
            Link: {schema: {type: string}, description: "The list of all that is left out, if anything is."}
          content:
            text/plain: {schema: {type: string}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-bzip2: {schema: {type: string, format: binary}}
            application/zip: {schema: {type: string, format: binary}}
        default: {$ref: "#/components/responses/Problem"}
  /exports/{format}/omissions:
    parameters: [{$ref: "#/components/parameters/exportFormat"}]
    get:
      operationId: listOmissions
      tags: [exports]
      summary: List the intervals that such a file leaves out, and why
      parameters:
        - $ref: "#/components/parameters/meter"
        - $ref: "#/components/parameters/group"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - {name: period, in: query, schema: {type: integer}, description: "Minutes: 5, 15, 30 or 60. By default, each meter's curve that is nearest to 15."}
        - {name: kind, in: query, schema: {type: string}, description: "For csv and xlsx: increment (the default) or absolute."}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/OmissionPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /export-schedules:
    get:
      operationId: listExportSchedules
      tags: [exports]
      summary: List export schedules
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/ExportSchedulePage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /export-schedules/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getExportSchedule
      tags: [exports]
      summary: Get an export schedule
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/ExportSchedule"}}}}
        default: {$ref: "#/components/responses/Problem"}
    put:
      operationId: saveExportSchedule
      tags: [exports]
      summary: Add or replace an export schedule (admin)
      description: >
        It writes each finished day's file in a folder within the server's --export-dir, and a market file's next
        version when that day's readings or their firmness change.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/ExportSchedule"}}}}
      responses:
        "200": {description: "Changed", content: {application/json: {schema: {$ref: "#/components/schemas/ExportSchedule"}}}}
        "201": {description: "Added", content: {application/json: {schema: {$ref: "#/components/schemas/ExportSchedule"}}}}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteExportSchedule
      tags: [exports]
      summary: Delete an export schedule (admin)
      responses:
        "204": {description: "Done"}
        default: {$ref: "#/components/responses/Problem"}
  /imports/meters:
    post:
      operationId: importMeters
      tags: [inventory]
      summary: Save every meter in a CSV or xlsx file, or none (admin)
      parameters:
        - {name: dry_run, in: query, schema: {type: boolean}, description: "Check the file and say what it would change and withdraw, and change nothing."}
      requestBody:
        required: true
        description: The file, of up to 64 MiB. Its format is told from its content.
        content: {"*/*": {schema: {type: string, format: binary}}}
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/ImportReport"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /exports/meters:
    get:
      operationId: exportMeters
      tags: [inventory]
      summary: Download the inventory, without keys
      parameters:
        - {name: format, in: query, schema: {type: string}, description: "csv (the default) or xlsx."}
        - {name: group, in: query, schema: {type: string}, description: "One group only."}
      responses:
        "200":
          description: The file
          content:
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
        default: {$ref: "#/components/responses/Problem"}
  /changes:
    get:
      operationId: listChanges
      tags: [readings]
      summary: Get all data stored, revised or withdrawn since a cursor
      description: >
        Keep cursor with the data, and pass it to the next call. A page has next while more is waiting. A cursor that has
        passed changes which the database has lost, as in a failover, is a conflict: drop what you hold, and start again
        with no cursor.
      parameters:
        - {name: cursor, in: query, schema: {type: string}, description: "The last one given. With none the feed starts at the beginning, and with the word now, at the end."}
        - $ref: "#/components/parameters/limit"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/ChangePage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /destinations:
    get:
      operationId: listDestinations
      tags: [notifications]
      summary: List the destinations of notifications (admin)
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/DestinationPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /destinations/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getDestination
      tags: [notifications]
      summary: Get a destination (admin)
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/Destination"}}}}
        default: {$ref: "#/components/responses/Problem"}
    put:
      operationId: saveDestination
      tags: [notifications]
      summary: Add or replace a destination (admin)
      description: It is sent a Notification, by POST, for each happening of its topics from now on.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Destination"}}}}
      responses:
        "200": {description: "Replaced", content: {application/json: {schema: {$ref: "#/components/schemas/Destination"}}}}
        "201": {description: "Added", content: {application/json: {schema: {$ref: "#/components/schemas/Destination"}}}}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteDestination
      tags: [notifications]
      summary: Delete a destination, with its deliveries (admin)
      responses:
        "204": {description: "Done"}
        default: {$ref: "#/components/responses/Problem"}
  /destinations/{id}/replay:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: replayDeliveries
      tags: [notifications]
      summary: Send again those of a destination's notifications that match (admin)
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/ReplayRequest"}}}}
      responses:
        "202": {description: "Accepted", content: {application/json: {schema: {$ref: "#/components/schemas/Replay"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /deliveries:
    get:
      operationId: listDeliveries
      tags: [notifications]
      summary: List the delivery log, newest first (admin)
      parameters:
        - {name: destination, in: query, schema: {type: string}}
        - {name: meter, in: query, schema: {type: string}}
        - {name: status, in: query, schema: {type: string}, description: "pending, delivered or failed."}
        - {name: type, in: query, schema: {type: string}, description: "A topic."}
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/NotificationDeliveryPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /deliveries/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getDelivery
      tags: [notifications]
      summary: Get a delivery, with its attempts (admin)
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/NotificationDelivery"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /deliveries/{id}/replay:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      operationId: replayDelivery
      tags: [notifications]
      summary: Send a notification again, under the same id (admin)
      responses:
        "202": {description: "Accepted", content: {application/json: {schema: {$ref: "#/components/schemas/NotificationDelivery"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /tokens:
    get:
      operationId: listTokens
      tags: [access]
      summary: List tokens (admin)
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: "OK", content: {application/json: {schema: {$ref: "#/components/schemas/TokenPage"}}}}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: addToken
      tags: [access]
      summary: Make a token, shown this once (admin)
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Token"}}}}
      responses:
        "201": {description: "Made", content: {application/json: {schema: {$ref: "#/components/schemas/Token"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /tokens/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    delete:
      operationId: revokeToken
      tags: [access]
      summary: Revoke the token with this name (admin)
      responses:
        "204": {description: "Done"}
        default: {$ref: "#/components/responses/Problem"}

components:
  securitySchemes:
    token: {type: http, scheme: bearer}

  parameters:
    id: {name: id, in: path, required: true, schema: {type: string}}
    number: {name: id, in: path, required: true, schema: {type: integer, format: int64}}
    limit: {name: limit, in: query, schema: {type: integer, minimum: 1, default: 100}, description: "Items in a page, up to 10,000."}
    intervalLimit: {name: limit, in: query, schema: {type: integer, minimum: 1, default: 5000}, description: "Intervals in a page, up to 100,000."}
    cursor: {name: cursor, in: query, schema: {type: string}, description: "The previous page's next."}
    from: {name: from, in: query, schema: {type: string}, description: "A date or an RFC 3339 time, excluded."}
    to: {name: to, in: query, schema: {type: string}, description: "A date or an RFC 3339 time, included."}
    meter: {name: meter, in: query, schema: {type: string}, description: "One meter. With neither this nor group, the fleet."}
    group: {name: group, in: query, schema: {type: string}, description: "The members of this group and of those below it."}
    at: {name: at, in: query, schema: {type: string}, description: "As of this RFC 3339 time, or this date's midnight in Europe/Madrid. By default, now."}
    reportFormat: {name: format, in: query, schema: {type: string}, description: "json (the default), or csv or xlsx for the whole report as a file."}
    exportFormat: {name: format, in: path, required: true, schema: {type: string}, description: "p1, p1d, p2, p2d, f1, f1qh, csv or xlsx."}
    locale: {name: locale, in: query, schema: {type: string}, description: "es writes CSV for Spanish Excel: semicolons, decimal commas and dd/mm/yyyy."}
    wait: {name: wait, in: query, schema: {type: boolean}, description: "Answer once the command has ended."}
    idempotencyKey:
      name: Idempotency-Key
      in: header
      schema: {type: string}
      description: For seven days, a repeat by the same token gives what the first request made.

  responses:
    Problem:
      description: The request was not carried out.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}

  schemas:
    Duration: {type: string, pattern: "^(0|([0-9]+([.][0-9]+)?(ms|s|m|h))+)$", example: 2s}
    Moment: {type: string, description: "An RFC 3339 time, or a date for local midnight at the meter. One that SOAP took with no offset reads 2026-06-01T08:00:00 local.", example: "2026-06-01"}
    Status: {type: string, enum: [queued, running, succeeded, failed, expired, cancelled]}
    Kind: {type: string, enum: [increment, absolute], description: "A period's energy, or the register at its end."}
    Finding: {type: string, enum: [known, new, moved, swapped, silent, locked]}
    CommandType:
      type: string
      enum:
        - read_curve
        - read_identity
        - read_clock
        - read_instant
        - read_daily
        - read_billing
        - read_events
        - read_configuration
        - read_tariff
        - collect
        - set_clock
        - program
        - audit_tariff
        - scan
    Params:
      type: object
      nullable: true
      description: |
        Each type has its own parameters and result, among these schemas:

        | type | params | result |
        |---|---|---|
        | read_curve | CurveParams | CurveResult |
        | read_identity | | Identity |
        | read_clock | | Clock |
        | read_instant | | Instant |
        | read_daily | DailyParams | CurveResult |
        | read_billing | BillingParams | BillingResult |
        | read_events | EventParams | EventResult |
        | read_configuration | | Configuration |
        | read_tariff | TariffParams | TariffResult |
        | collect | CollectParams | CollectResult |
        | set_clock | | ClockChange |
        | program | ProgramParams | ProgramResult |
        | audit_tariff | AuditParams | AuditResult |
        | scan | ScanParams | ScanResult |
    Problem:
      type: object
      required: [type, title, status, code, detail]
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        code: {type: string, description: "invalid, unsupported, unauthorized, forbidden, not_found, conflict, too_large, too_many, unavailable or internal."}
        detail: {type: string, description: "What happened, and what to check."}
        field: {type: string, description: "The input at fault."}
        errors: {type: array, items: {$ref: "#/components/schemas/CellError"}, description: "For a file: each cell at fault, up to 10,000."}
    CellError:
      type: object
      required: [row, message]
      properties:
        row: {type: integer}
        column: {type: string}
        message: {type: string}
    Error:
      type: object
      required: [code, message]
      properties:
        code: {type: string, description: "no_connection, no_answer, wrong_key, refused, unsupported, bad_data, wrong_meter, not_verified, deadline, unavailable or internal."}
        message: {type: string}
    Refusal:
      type: object
      description: A part that the meter did not give.
      required: [part, code, message]
      properties:
        part: {type: string}
        code: {type: string}
        message: {type: string}
    Range:
      type: object
      description: The instants after from, up to and including to.
      required: [from, to]
      properties:
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
    Meter:
      type: object
      additionalProperties: false
      required: [line_id, created_at, programmable, capabilities, serial_checked]
      properties:
        id: {type: string}
        name: {type: string, nullable: true}
        protocol: {type: string, nullable: true, description: "iec102, the default."}
        line: {type: string, nullable: true, description: "tcp://host:port, serial://[NODE]/dev/ttyUSB0 or modem://POOL/NUMBER, with any options, as in ?timeout=2s."}
        link_address: {type: integer, minimum: 0, maximum: 65535, nullable: true}
        point_address: {type: integer, minimum: 0, maximum: 65535, nullable: true, description: "1 by default."}
        read_key: {type: integer, format: int64, minimum: 0, maximum: 4294967295, writeOnly: true, nullable: true}
        write_key: {type: integer, format: int64, minimum: 0, maximum: 4294967295, writeOnly: true, nullable: true}
        # A protocol with its own kind of address adds an object here, under its name.
        time_zone: {type: string, nullable: true, description: "Europe/Madrid by default."}
        cups: {type: string, nullable: true}
        groups: {type: array, items: {type: string}, nullable: true}
        installed_on: {type: string, nullable: true, description: "A date before which nothing is collected; empty for none."}
        boundary: {type: string, nullable: true, description: "customer, generation, auxiliary, generation_check, distribution_transmission, distribution_distribution or international; empty for none."}
        side: {type: string, nullable: true, description: "By boundary: customer or network; distribution or transmission; distributor_1 or distributor_2; spain or abroad."}
        reverse_wired: {type: boolean, nullable: true, description: "Reports and files swap import with export, Q1 with Q3 and Q2 with Q4. Stored readings stay raw."}
        contracted_kw: {type: array, items: {type: number}, nullable: true, description: "What demand is checked against: one power, or one for each tariff period of contract I."}
        summer_time: {type: string, nullable: true, description: "The time that it keeps, if its summer bit misleads: official, winter, summer or as_stamped; empty to go by its clock."}
        summer_time_seen: {type: string, readOnly: true, description: "What it has shown, once a summer bit has contradicted its date: official, as_stamped, unknown or changed."}
        swaps: {type: array, items: {$ref: "#/components/schemas/Swap"}, readOnly: true, description: "Oldest first."}
        line_id: {type: string, readOnly: true}
        created_at: {type: string, format: date-time, readOnly: true}
        removed_at: {type: string, format: date-time, readOnly: true}
        programmable: {type: boolean, readOnly: true, description: "A write key is on record."}
        capabilities: {type: array, items: {$ref: "#/components/schemas/CommandType"}, readOnly: true}
        serial: {type: string, readOnly: true, description: "Recorded at the first contact."}
        serial_checked: {type: boolean, readOnly: true, description: "False until the meter gives its number, and while it refuses to."}
        seen_serial: {type: string, readOnly: true, description: "Another number that has answered here."}
        model: {type: string, readOnly: true}
        firmware: {type: string, readOnly: true}
        last_contact: {type: string, format: date-time, readOnly: true}
        last_complete_day: {type: string, format: date, readOnly: true, description: "The last local day with every interval of a load curve."}
        drift_seconds: {type: number, readOnly: true, description: "Positive when the meter is ahead."}
        fault: {allOf: [{$ref: "#/components/schemas/Error"}], readOnly: true, description: "Why the meter cannot be read now."}
        fault_since: {type: string, format: date-time, readOnly: true}
        preview: {allOf: [{$ref: "#/components/schemas/SaveReport"}], readOnly: true, description: "Only in the answer to a dry run."}
    SwapAcceptance:
      type: object
      additionalProperties: false
      properties:
        serial: {type: string, description: "If given, it must be the seen_serial, or the serial of the swap that is being dated."}
        at: {type: string, description: "When it was swapped, as a time or a date. Nothing that ends before this is taken from the new equipment."}
    Swap:
      type: object
      required: [serial, old_serial, new_first_answer]
      properties:
        serial: {type: string, description: "The new equipment's."}
        old_serial: {type: string}
        old_last_answer: {type: string, format: date-time}
        new_first_answer: {type: string, format: date-time}
        at: {type: string, format: date-time, description: "Until it is given, what lies between the two answers is not firm."}
    CommandRequest:
      type: object
      additionalProperties: false
      required: [type]
      properties:
        type: {$ref: "#/components/schemas/CommandType"}
        params: {$ref: "#/components/schemas/Params"}
        timeout_seconds: {type: integer, minimum: 1, maximum: 604800, nullable: true, description: "From not_before or from now: 120 by default, and at most seven days."}
        not_before: {type: string, format: date-time, nullable: true}
    BatchRequest:
      type: object
      additionalProperties: false
      required: [type]
      properties:
        type: {$ref: "#/components/schemas/CommandType"}
        params: {$ref: "#/components/schemas/Params"}
        timeout_seconds: {type: integer, minimum: 1, maximum: 604800, nullable: true, description: "From not_before or from now: six hours by default, and at most seven days."}
        not_before: {type: string, format: date-time, nullable: true}
        window: {allOf: [{$ref: "#/components/schemas/Duration"}], description: "The time over which the lines are started."}
        rollout: {allOf: [{$ref: "#/components/schemas/RolloutOptions"}], nullable: true, description: "For program, which goes in stages whether or not this is given."}
    ScanRequest:
      type: object
      additionalProperties: false
      required: [line, params]
      properties:
        line: {type: string, description: "A line's address, which need not be on record."}
        params: {$ref: "#/components/schemas/ScanParams"}
        timeout_seconds: {type: integer, minimum: 1, maximum: 604800, nullable: true, description: "From not_before or from now: six hours by default, and at most seven days."}
        not_before: {type: string, format: date-time, nullable: true}
    Command:
      type: object
      required: [id, line_id, type, params, urgent, status, attempts, requested_by, created_at, not_before, deadline]
      properties:
        id: {type: string}
        meter: {type: string}
        line_id: {type: string}
        batch: {type: string}
        type: {$ref: "#/components/schemas/CommandType"}
        params: {$ref: "#/components/schemas/Params"}
        urgent: {type: boolean}
        status: {$ref: "#/components/schemas/Status"}
        attempts: {type: integer}
        requested_by: {type: string}
        created_at: {type: string, format: date-time}
        not_before: {type: string, format: date-time}
        deadline: {type: string, format: date-time}
        started_at: {type: string, format: date-time}
        ended_at: {type: string, format: date-time}
        result: {type: object, description: "See Params. It grows as steps are stored, so a command that did not succeed may have one."}
        error: {allOf: [{$ref: "#/components/schemas/Error"}], description: "The cause of the last attempt's failure."}
    Attempt:
      type: object
      required: [attempt, entries, omitted]
      properties:
        attempt: {type: integer}
        entries: {type: array, items: {$ref: "#/components/schemas/TraceEntry"}}
        omitted: {type: integer, description: "Entries cut from the middle, after the first 100."}
        error: {$ref: "#/components/schemas/Error"}
    TraceEntry:
      type: object
      required: [at, direction, hex, text]
      properties:
        at: {type: string, format: date-time}
        direction: {type: string, enum: [sent, received, noise]}
        hex: {type: string, description: "Keys are masked as **."}
        text: {type: string}
    Group:
      type: object
      additionalProperties: false
      properties:
        id: {type: string}
        name: {type: string, nullable: true}
        parent: {type: string, nullable: true, description: "A group that exists already."}
        filter: {allOf: [{$ref: "#/components/schemas/MeterFilter"}], nullable: true, description: "Meters that match are members too."}
        meters: {type: integer, readOnly: true}
    MeterFilter:
      type: object
      description: The filters of listMeters, all of which must match.
      additionalProperties: false
      properties:
        q: {type: string}
        model: {type: string}
        firmware: {type: string}
        line: {type: string}
        fault: {type: string}
        contact_within: {$ref: "#/components/schemas/Duration"}
        no_contact_for: {$ref: "#/components/schemas/Duration"}
        complete_before: {type: string, format: date}
        min_drift_seconds: {type: number}
    Batch:
      type: object
      required: [id, type, params, timeout_seconds, requested_by, created_at, not_before, total, counts, done]
      properties:
        id: {type: string}
        group: {type: string}
        meter: {type: string}
        schedule: {type: string}
        retry_of: {type: string}
        type: {$ref: "#/components/schemas/CommandType"}
        params: {$ref: "#/components/schemas/Params"}
        timeout_seconds: {type: integer}
        requested_by: {type: string}
        created_at: {type: string, format: date-time}
        not_before: {type: string, format: date-time}
        window: {$ref: "#/components/schemas/Duration"}
        total: {type: integer}
        counts: {$ref: "#/components/schemas/Counts"}
        done: {type: boolean, description: "False while a rollout is halted."}
        rollout: {$ref: "#/components/schemas/Rollout"}
        audit: {$ref: "#/components/schemas/AuditCounts"}
    AuditCounts:
      type: object
      description: How the meters of a batch of audit_tariff came out. They add up to its total.
      required: [match, differ, not_audited]
      properties:
        match: {type: integer}
        differ: {type: integer}
        not_audited: {type: integer, description: "Their command has not succeeded, or not yet."}
    DifferingMeter:
      type: object
      required: [meter, command, in_use, hours, hours_differing]
      properties:
        meter: {type: string}
        command: {type: string, description: "The audit, whose result has the first hours that differ."}
        in_use: {type: boolean, description: "False if the meter does not use that contract."}
        hours: {type: integer}
        hours_differing: {type: integer}
    RolloutOptions:
      type: object
      additionalProperties: false
      properties:
        first: {type: integer, description: "How many meters go before the rest; 3 by default."}
        max_failure_percent: {type: integer, description: "It halts when more than this share of the meters started have failed or expired; 10 by default."}
    Rollout:
      type: object
      required: [first, max_failure_percent, stage, waiting]
      properties:
        first: {type: integer}
        max_failure_percent: {type: integer}
        stage: {type: string, enum: [first, rest, halted, finished, cancelled]}
        waiting: {type: integer, description: "Meters that have not been started. They are counted as queued."}
        reason: {type: string, description: "Why it is halted."}
    Counts:
      type: object
      description: A status with no commands is left out.
      properties:
        queued: {type: integer}
        running: {type: integer}
        succeeded: {type: integer}
        failed: {type: integer}
        expired: {type: integer}
        cancelled: {type: integer}
    Schedule:
      type: object
      additionalProperties: false
      required: [command, saved_by]
      properties:
        id: {type: string, readOnly: true}
        cron: {type: string, description: "Minute, hour, day of month, month and day of week, in time_zone. Give this or at."}
        at: {type: string, format: date-time, description: "Fire once."}
        time_zone: {type: string, description: "Europe/Madrid by default."}
        follow_meter_zone: {type: boolean, description: "A meter west of time_zone waits until its own clock reads the same."}
        group: {type: string, description: "Give one of group, meter and line."}
        meter: {type: string}
        line: {type: string, description: "A line's address, for a scan."}
        command: {$ref: "#/components/schemas/ScheduledCommand"}
        window: {allOf: [{$ref: "#/components/schemas/Duration"}], description: "The time over which the lines are started."}
        paused: {type: boolean}
        saved_by: {type: string, readOnly: true}
        next_run: {type: string, format: date-time, readOnly: true}
        last_run: {type: string, format: date-time, readOnly: true}
        last_batch: {type: string, readOnly: true}
        last_command: {type: string, readOnly: true}
    ScheduledCommand:
      type: object
      additionalProperties: false
      required: [type]
      properties:
        type: {$ref: "#/components/schemas/CommandType"}
        params: {$ref: "#/components/schemas/Params"}
        timeout_seconds: {type: integer, minimum: 1, maximum: 604800, description: "Six hours by default."}
    Line:
      type: object
      additionalProperties: false
      required: [id, kind, settings, meters, busy, failures]
      properties:
        id: {type: string, readOnly: true}
        address: {type: string}
        kind: {type: string, enum: [tcp, serial, modem], readOnly: true}
        options: {allOf: [{$ref: "#/components/schemas/LineSettings"}], description: "What was set for this line. In a change, these replace all its options."}
        settings: {allOf: [{$ref: "#/components/schemas/LineSettings"}], readOnly: true, description: "The options over the defaults of its kind."}
        meters: {type: integer, readOnly: true}
        busy: {type: boolean, readOnly: true}
        failures: {type: integer, readOnly: true, description: "Calls in a row that did not connect."}
        retry_at: {type: string, format: date-time, readOnly: true}
        fault: {allOf: [{$ref: "#/components/schemas/Error"}], readOnly: true}
    LineSettings:
      type: object
      additionalProperties: false
      properties:
        timeout: {$ref: "#/components/schemas/Duration"}
        connect_timeout: {$ref: "#/components/schemas/Duration"}
        pause: {$ref: "#/components/schemas/Duration"}
        linger: {$ref: "#/components/schemas/Duration"}
        max_call: {$ref: "#/components/schemas/Duration"}
        retries: {type: integer}
        baud: {type: integer}
        format: {type: string}
    Call:
      type: object
      required: [id, line_id, started_at, duration_seconds, bytes_sent, bytes_received, exchanges, retries, commands, outcome]
      properties:
        id: {type: string}
        line_id: {type: string}
        node: {type: string}
        started_at: {type: string, format: date-time}
        duration_seconds: {type: number}
        bytes_sent: {type: integer}
        bytes_received: {type: integer}
        exchanges: {type: integer}
        retries: {type: integer}
        commands: {type: integer}
        outcome: {type: string, description: "ok, or the code of its last failure."}
        error: {$ref: "#/components/schemas/Error"}
    ModemPool:
      type: object
      description: A setting that is left out takes its default.
      additionalProperties: false
      required: [modems, states]
      properties:
        id: {type: string, readOnly: true}
        modems: {type: array, items: {type: string}, description: "serial:// or tcp:// addresses."}
        init: {type: array, items: {type: string}, description: "Commands sent before each call."}
        dial: {type: string, description: "The command that the number is appended to."}
        connect_words: {type: array, items: {type: string}}
        failure_words: {type: array, items: {type: string}}
        command_timeout: {$ref: "#/components/schemas/Duration"}
        guard: {$ref: "#/components/schemas/Duration"}
        rest: {$ref: "#/components/schemas/Duration"}
        states: {type: array, items: {$ref: "#/components/schemas/ModemState"}, readOnly: true}
    ModemState:
      type: object
      required: [address, state]
      properties:
        address: {type: string}
        state: {type: string, enum: [free, busy, resting]}
        fault: {type: string}
    Discovery:
      type: object
      required: [line, link_address, point_address, finding, seen_at]
      properties:
        id: {type: string}
        line: {type: string}
        link_address: {type: integer, minimum: 0, maximum: 65535}
        point_address: {type: integer, minimum: 0, maximum: 65535}
        finding: {$ref: "#/components/schemas/Finding"}
        serial: {type: string}
        meter: {type: string, description: "The meter on record that this is about."}
        seen_at: {type: string, format: date-time}
    Performance:
      type: object
      required: [group, at, installed, p24, p96, p30, custom]
      properties:
        group: {type: string}
        at: {type: string, format: date-time}
        installed: {type: integer}
        p24: {$ref: "#/components/schemas/DeliveryIndicator"}
        p96: {$ref: "#/components/schemas/DeliveryIndicator"}
        p30: {$ref: "#/components/schemas/DeliveryIndicator"}
        custom: {type: array, items: {$ref: "#/components/schemas/IndicatorValue"}}
    DeliveryIndicator:
      type: object
      required: [days, "n", ni, npf, np, available]
      properties:
        percent: {type: number, description: "100 * n / available; absent when no meter is available."}
        days: {type: integer, description: "The window, in finished local days."}
        "n": {type: integer, description: "Meters with a complete day in it."}
        ni: {type: integer, description: "Meters installed."}
        npf: {type: integer, description: "Those with an unavailability that overlaps it."}
        np: {type: integer, description: "Those among them that delivered all the same."}
        available: {type: integer, description: "ni - npf + np."}
    Indicator:
      type: object
      additionalProperties: false
      required: [days, formula]
      properties:
        id: {type: string}
        name: {type: string}
        days: {type: integer, description: "The window, from 1 to 366 finished days."}
        formula: {type: string, description: "Arithmetic over the counts of IndicatorValue, such as 100 * complete_days / due_days."}
        error: {type: string, description: "Why a formula that an earlier release took is now refused. Ignored in a request."}
    IndicatorValue:
      type: object
      required: [id, name, formula, days, "n", ni, npf, np, available, n_full, complete_days, due_days]
      properties:
        id: {type: string}
        name: {type: string}
        formula: {type: string}
        value: {type: number, description: "Absent when the formula gives no number, as in a division by zero."}
        error: {type: string, description: "Why the formula is refused, and so has no value."}
        days: {type: integer, description: "The window, in finished local days."}
        "n": {type: integer, description: "Meters with a complete day in it."}
        ni: {type: integer, description: "Meters installed."}
        npf: {type: integer, description: "Those with an unavailability that overlaps it."}
        np: {type: integer, description: "Those among them that delivered all the same."}
        available: {type: integer, description: "ni - npf + np."}
        n_full: {type: integer, description: "Meters that delivered every day that was due from them."}
        complete_days: {type: integer, description: "Summed over the meters."}
        due_days: {type: integer, description: "The window's days since each meter's installed_on, summed."}
    MeterPerformance:
      type: object
      required: [meter, name, delivered, unavailable, complete_days, due_days]
      properties:
        meter: {type: string}
        name: {type: string}
        delivered: {type: boolean}
        unavailable: {type: boolean}
        complete_days: {type: integer}
        due_days: {type: integer}
        last_complete_day: {type: string, format: date}
    Unavailability:
      type: object
      additionalProperties: false
      required: [id, from, reason, created_at, created_by]
      properties:
        id: {type: string, readOnly: true}
        meters: {type: array, items: {type: string}, nullable: true, description: "Give at least one meter, group or line."}
        groups: {type: array, items: {type: string}, nullable: true}
        lines: {type: array, items: {type: string}, nullable: true, description: "By address or id; kept by id."}
        from: {$ref: "#/components/schemas/Moment"}
        to: {type: string, nullable: true, description: "A date or a time, as from; left out while the end is not known."}
        reason: {type: string, enum: [planned_outage, voltage_drop, carrier_fault]}
        comment: {type: string, nullable: true}
        created_at: {type: string, format: date-time, readOnly: true}
        created_by: {type: string, readOnly: true}
        corrected_at: {type: string, format: date-time, readOnly: true}
        corrected_by: {type: string, readOnly: true}
    Gap:
      type: object
      required: [meter, period, from, to, intervals, justified]
      properties:
        meter: {type: string}
        period: {type: integer}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        intervals: {type: integer}
        justified: {type: boolean}
        reason: {type: string, enum: [planned_outage, voltage_drop, carrier_fault, supply_failure]}
        unavailability: {type: string, description: "The id of the one that justifies it."}
    Interruption:
      type: object
      description: An end that the log lacks, or gives with an invalid time, is absent, and so then is the duration.
      required: [meter, kind]
      properties:
        meter: {type: string}
        kind: {type: string, enum: [supply, phase]}
        phase: {type: integer}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        duration_seconds: {type: number}
    PowerQuality:
      type: object
      required: [meter, supply, phases, undated_events]
      properties:
        meter: {type: string}
        supply: {$ref: "#/components/schemas/Losses"}
        phases: {$ref: "#/components/schemas/Losses"}
        undated_events: {type: integer, description: "Events of these kinds with no time to be paired by."}
    Losses:
      type: object
      required: [count, seconds, longest_seconds, unknown_duration]
      properties:
        count: {type: integer}
        seconds: {type: number, description: "Within the range."}
        longest_seconds: {type: number}
        unknown_duration: {type: integer, description: "How many of them add nothing to seconds."}
    LineUsage:
      type: object
      required: [line_id, address, kind, calls, failures, not_connected, minutes, started_minutes, bytes_sent, bytes_received]
      properties:
        line_id: {type: string}
        address: {type: string}
        kind: {type: string, enum: [tcp, serial, modem]}
        calls: {type: integer}
        failures: {type: integer, description: "Calls that had any error."}
        not_connected: {type: integer, description: "Those among them that ended with no_connection."}
        minutes: {type: number}
        started_minutes: {type: integer, description: "Each call that carried bytes, rounded up to whole minutes."}
        bytes_sent: {type: integer, format: int64}
        bytes_received: {type: integer, format: int64}
    Energy:
      type: object
      required: [by, meters, items]
      properties:
        meter: {type: string}
        group: {type: string}
        by: {type: string, enum: [hour, day, month, tariff_period]}
        meters: {type: integer, description: "How many had anything due in the range."}
        directions: {allOf: [{$ref: "#/components/schemas/Directions"}], description: "Given when every meter states the same."}
        items: {type: array, items: {$ref: "#/components/schemas/EnergyTotal"}}
        units: {$ref: "#/components/schemas/Units"}
    Directions:
      type: object
      description: Who delivered energy to whom, in words.
      required: [active_import, active_export]
      properties:
        active_import: {type: string}
        active_export: {type: string}
    EnergyTotal:
      type: object
      description: kWh and kvarh, with reverse wiring undone. A channel with no usable value is left out.
      required: [from, to, intervals, missing_intervals, invalid_intervals]
      properties:
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        tariff_period: {type: integer}
        active_import: {type: integer, format: int64}
        active_export: {type: integer, format: int64}
        reactive_q1: {type: integer, format: int64}
        reactive_q2: {type: integer, format: int64}
        reactive_q3: {type: integer, format: int64}
        reactive_q4: {type: integer, format: int64}
        max_demand: {allOf: [{$ref: "#/components/schemas/Peak"}], description: "Of import, by all the meters together."}
        max_export: {$ref: "#/components/schemas/Peak"}
        intervals: {type: integer, description: "Those that are stored."}
        missing_intervals: {type: integer}
        invalid_intervals: {type: integer, description: "Stored, with a value that the total leaves out."}
        doubted_intervals: {type: integer, description: "In the total, with a finding that keeps them from being firm."}
        measures: {allOf: [{$ref: "#/components/schemas/Measures"}], description: "The exact sum of each channel of energy. The whole numbers above are these, rounded once."}
    Peak:
      type: object
      required: [kw, at]
      properties:
        kw: {type: integer, format: int64}
        at: {type: string, format: date-time, description: "The end of the first quarter-hour with that mean power."}
        measures: {type: object, description: "Not rounded.", properties: {kw: {type: number, format: double}}}
    ValidationRule:
      type: string
      enum: [invalid_quality, doubtful_quality, negative_value, impossible_value, excess_demand, value_changed, quarters_mismatch, closure_mismatch,
        closure_incomplete, register_mismatch, irregular_period, partial_reading, summer_time, clock_drift, swap_undated, other_equipment]
    ValidationFinding:
      type: object
      required: [id, meter, rule, from, to, message, status, found_at]
      properties:
        id: {type: string}
        meter: {type: string}
        rule: {$ref: "#/components/schemas/ValidationRule"}
        period: {type: integer, description: "With kind, the curve that it is about."}
        kind: {$ref: "#/components/schemas/Kind"}
        contract: {type: integer, description: "Set when it is about a billing closure."}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        message: {type: string}
        status: {type: string, enum: [open, accepted, resolved], description: "A resolved one no longer holds for the stored data."}
        found_at: {type: string, format: date-time}
        resolved_at: {type: string, format: date-time}
        accepted_at: {type: string, format: date-time}
        accepted_by: {type: string}
        comment: {type: string}
    RevalidationInput:
      type: object
      additionalProperties: false
      properties:
        meter: {type: string, description: "Give this or group."}
        group: {type: string}
        from: {type: string, description: "A date or a time. With neither from nor to, all that is stored."}
        to: {type: string}
        reread: {type: boolean, description: "Also queue commands that read the stored days from the meters again."}
    Revalidation:
      type: object
      required: [id, reread, requested_by, created_at, done, meters, days, closures, found, resolved]
      properties:
        id: {type: string}
        meter: {type: string}
        group: {type: string}
        from: {type: string}
        to: {type: string}
        reread: {type: boolean}
        requested_by: {type: string}
        created_at: {type: string, format: date-time}
        done: {type: boolean, description: "The commands that reread has queued may still be running."}
        ended_at: {type: string, format: date-time}
        meters: {type: integer, description: "Checked so far, as are days and closures."}
        days: {type: integer}
        closures: {type: integer}
        found: {type: integer, description: "Findings that it opened."}
        resolved: {type: integer, description: "Findings that no longer hold."}
        error: {allOf: [{$ref: "#/components/schemas/Error"}], description: "Why it stopped early."}
    RevalidationPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Revalidation"}}
        next: {type: string}
    FindingAcceptance:
      type: object
      additionalProperties: false
      required: [comment]
      properties:
        comment: {type: string, description: "Why it can stand, in up to 200 characters."}
    Omission:
      type: object
      required: [meter, period, from, to, intervals, reason]
      properties:
        meter: {type: string}
        period: {type: integer}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        intervals: {type: integer}
        reason: {type: string, enum: [missing, no_cups, negative_value, channel_missing, off_the_clock, fraction]}
    ExportSchedule:
      type: object
      additionalProperties: false
      required: [format, saved_by]
      properties:
        id: {type: string, readOnly: true}
        format: {type: string, description: "This and the next nine are as in exportReadings."}
        meter: {type: string}
        group: {type: string}
        sender: {type: string}
        receiver: {type: string}
        compress: {type: string}
        data: {type: string}
        period: {type: integer}
        kind: {type: string}
        locale: {type: string}
        folder: {type: string, description: "A path within the server's --export-dir; empty for that directory itself."}
        cron: {type: string, description: "0 8 * * * by default."}
        time_zone: {type: string, description: "Europe/Madrid by default."}
        paused: {type: boolean}
        saved_by: {type: string, readOnly: true}
        next_run: {type: string, format: date-time, readOnly: true}
        last_run: {type: string, format: date-time, readOnly: true}
        next_day: {type: string, format: date, readOnly: true, description: "The first day whose file is still to be written."}
        last_file: {type: string, readOnly: true}
        last_omitted_intervals: {type: integer, readOnly: true, description: "They are listed in the folder's omissions folder."}
        error: {allOf: [{$ref: "#/components/schemas/Error"}], readOnly: true, description: "Why the last run stopped. It is tried again after ten minutes."}
    ImportReport:
      type: object
      required: [dry_run, created, updated, unchanged, withdrawn, fields, changes, changes_omitted, lines, lines_omitted, ignored_columns]
      properties:
        dry_run: {type: boolean}
        created: {type: integer, description: "With the deleted meters that are brought back."}
        updated: {type: integer}
        unchanged: {type: integer}
        withdrawn: {$ref: "#/components/schemas/WithdrawnTotal"}
        fields: {type: array, items: {$ref: "#/components/schemas/FieldTotal"}}
        changes: {type: array, items: {$ref: "#/components/schemas/ChangedMeter"}, description: "Up to 10,000, with those that lose readings first."}
        changes_omitted: {type: integer}
        lines: {type: array, items: {$ref: "#/components/schemas/ChangedLine"}, description: "Up to 10,000."}
        lines_omitted: {type: integer}
        ignored_columns: {type: array, items: {type: string}}
    SaveReport:
      type: object
      required: [created, updated, unchanged, withdrawn, fields, changes, changes_omitted, lines, lines_omitted]
      properties:
        created: {type: integer, description: "With the deleted meters that are brought back."}
        updated: {type: integer}
        unchanged: {type: integer}
        withdrawn: {$ref: "#/components/schemas/WithdrawnTotal"}
        fields: {type: array, items: {$ref: "#/components/schemas/FieldTotal"}}
        changes: {type: array, items: {$ref: "#/components/schemas/ChangedMeter"}, description: "Up to 10,000, with those that lose readings first."}
        changes_omitted: {type: integer}
        lines: {type: array, items: {$ref: "#/components/schemas/ChangedLine"}, description: "Up to 10,000."}
        lines_omitted: {type: integer}
    WithdrawnTotal:
      type: object
      description: The readings that corrected time zones turn into revisions, added up over all the meters that lose any.
      required: [meters, days, billing_periods, events]
      properties:
        meters: {type: integer}
        days: {type: integer}
        billing_periods: {type: integer}
        events: {type: integer}
    StoredReadings:
      type: object
      required: [days, billing_periods, events]
      properties:
        days: {type: integer, description: "Local days with any curve or daily value. A day with several counts once."}
        billing_periods: {type: integer}
        events: {type: integer}
    FieldTotal:
      type: object
      description: In how many meters a field changes, listed or not.
      required: [field, meters]
      properties:
        field: {type: string}
        meters: {type: integer}
    ChangedMeter:
      type: object
      description: A meter on record that changes. New meters are only counted.
      required: [id, restored, fields]
      properties:
        id: {type: string}
        restored: {type: boolean, description: "It had been deleted, and is brought back."}
        fields: {type: array, items: {$ref: "#/components/schemas/FieldChange"}}
        withdrawn: {$ref: "#/components/schemas/StoredReadings"}
    FieldChange:
      type: object
      description: The values are text, and empty for none. A key that changes has neither.
      required: [field]
      properties:
        field: {type: string, description: "A field of Meter."}
        old: {type: string}
        new: {type: string}
    ChangedLine:
      type: object
      description: A line whose options change, for all its meters.
      required: [old, new, meters]
      properties:
        old: {type: string}
        new: {type: string}
        meters: {type: integer, description: "All that are on it afterwards, with those that were not named."}
    DeletionPreview:
      type: object
      description: All zero without purge.
      required: [destroyed, revisions]
      properties:
        destroyed: {$ref: "#/components/schemas/StoredReadings"}
        revisions: {type: integer, description: "Earlier versions of curve days, billing periods and events, which go too."}
    Change:
      type: object
      description: >
        It replaces any earlier one with the same meter, type and key. readings_withdrawn and meter_purged void all
        that the feed has given of the meter.
      required: [type, meter, at]
      properties:
        type: {type: string, enum: [curve_day, billing, event, readings_withdrawn, meter_purged]}
        meter: {type: string}
        key: {type: string}
        at: {type: string, format: date-time, description: "When it was stored."}
        serial: {type: string, description: "That of the equipment that gave the data."}
        curve_day: {$ref: "#/components/schemas/CurveDay"}
        billing: {$ref: "#/components/schemas/Billing"}
        event: {$ref: "#/components/schemas/Event"}
    CurveDay:
      type: object
      description: All that is stored of one local day of a curve.
      required: [period, kind, day, complete, intervals]
      properties:
        period: {type: integer, description: "Minutes; 1440 for daily values."}
        kind: {$ref: "#/components/schemas/Kind"}
        day: {type: string, format: date}
        complete: {type: boolean}
        intervals: {type: array, items: {$ref: "#/components/schemas/Interval"}}
        units: {$ref: "#/components/schemas/Units"}
    ChangePage:
      type: object
      required: [items, cursor]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Change"}}
        next: {type: string, description: "The same as cursor, when more is waiting now."}
        cursor: {type: string, description: "Where to go on from."}
    Topic: {type: string, enum: [command_ended, batch_ended, new_data, meter_event, meter_silent, meter_back]}
    Destination:
      type: object
      additionalProperties: false
      required: [url, topics, has_authorization, pending, saved_by, saved_at]
      properties:
        id: {type: string}
        url: {type: string}
        format: {type: string, enum: [json, soap, soap2], description: "json by default. soap has the types of /soap, and soap2 those of /soap/2."}
        topics: {type: array, items: {$ref: "#/components/schemas/Topic"}}
        secret: {type: string, description: "whsec_ and base64. If left out it is kept; for a new destination it is made, and given this once."}
        authorization: {type: string, writeOnly: true, nullable: true, description: "The Authorization header to send. If left out it is kept; empty takes it away."}
        has_authorization: {type: boolean, readOnly: true}
        gone: {type: boolean, readOnly: true, description: "It answered 410, and is sent nothing until it is saved or a delivery is replayed."}
        pending: {type: integer, readOnly: true, description: "Deliveries that are still to be made."}
        saved_by: {type: string, readOnly: true}
        saved_at: {type: string, format: date-time, readOnly: true}
    DestinationPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Destination"}}
        next: {type: string}
    Notification:
      type: object
      required: [id, type, timestamp, data]
      properties:
        id: {type: string, description: "The same at every attempt, and in the header webhook-id."}
        type: {$ref: "#/components/schemas/Topic"}
        timestamp: {type: string, format: date-time, description: "When it happened."}
        data: {$ref: "#/components/schemas/NotificationData"}
    NotificationData:
      type: object
      description: The fields that the topic needs.
      properties:
        meter: {type: string}
        command: {$ref: "#/components/schemas/Command"}
        batch: {$ref: "#/components/schemas/Batch"}
        curves: {type: array, items: {$ref: "#/components/schemas/CurveStretch"}, description: "Where intervals are new or revised."}
        billing: {type: array, items: {$ref: "#/components/schemas/BillingMark"}, description: "Billing periods that are new or revised."}
        event: {$ref: "#/components/schemas/Event"}
        error: {allOf: [{$ref: "#/components/schemas/Error"}], description: "Why the meter is silent."}
        last_contact: {type: string, format: date-time}
        silent_since: {type: string, format: date-time}
    CurveStretch:
      type: object
      required: [period, kind, from, to]
      properties:
        period: {type: integer}
        kind: {$ref: "#/components/schemas/Kind"}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
    BillingMark:
      type: object
      required: [contract, closed]
      properties:
        contract: {type: integer}
        closed: {type: boolean}
        end: {type: string, format: date-time}
    NotificationDelivery:
      type: object
      required: [id, destination, status, attempts, log, notification]
      properties:
        id: {type: string}
        destination: {type: string}
        status: {type: string, enum: [pending, delivered, failed]}
        attempts: {type: integer}
        next_attempt: {type: string, format: date-time}
        log: {type: array, items: {$ref: "#/components/schemas/DeliveryAttempt"}, description: "The last ten attempts, oldest first."}
        notification: {$ref: "#/components/schemas/Notification"}
    DeliveryAttempt:
      type: object
      required: [at, duration_seconds]
      properties:
        at: {type: string, format: date-time}
        duration_seconds: {type: number}
        http_status: {type: integer}
        error: {type: string, description: "Absent if it succeeded."}
    NotificationDeliveryPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/NotificationDelivery"}}
        next: {type: string}
    ReplayRequest:
      type: object
      description: With no field, every delivery in the log.
      additionalProperties: false
      properties:
        status: {type: string, enum: [pending, delivered, failed]}
        type: {$ref: "#/components/schemas/Topic"}
        meter: {type: string}
        from: {$ref: "#/components/schemas/Moment"}
        to: {$ref: "#/components/schemas/Moment"}
    Replay:
      type: object
      required: [replayed]
      properties:
        replayed: {type: integer}
    Token:
      type: object
      additionalProperties: false
      required: [name, role, created_at, created_by]
      properties:
        name: {type: string}
        role: {type: string, enum: [viewer, operator, admin]}
        created_at: {type: string, format: date-time, readOnly: true}
        revoked_at: {type: string, format: date-time, readOnly: true}
        created_by: {type: string, readOnly: true}
        token: {type: string, readOnly: true, description: "The secret, given only when the token is made."}
    Interval:
      type: object
      required: [values, measures, quality]
      properties:
        end: {type: string, format: date-time, description: "In the meter's zone. Only an unplaced interval can lack it."}
        values: {allOf: [{$ref: "#/components/schemas/Channels"}], description: "Whole kWh and kvarh. Only IEC 102 meters fill it: for any other it is empty, never rounded."}
        measures: {$ref: "#/components/schemas/Measures"}
        quality: {allOf: [{$ref: "#/components/schemas/Channels"}], description: "The quality octet of each channel in measures."}
        status: {type: integer, format: int64, description: "The meter's own status word, if it has one and it is not zero."}
        units: {allOf: [{$ref: "#/components/schemas/Units"}], description: "Only of the channels that go by an OBIS code."}

    Measures:
      type: object
      description: >-
        Amounts by channel, with exactly the meter's digits; parse them as decimals. The channels are those of Channels, and
        reactive_import, reactive_export, apparent_import, apparent_export, voltage, current, power_factor and frequency.
        A name may end in _l1, _l2 or _l3, for one phase. Any other channel goes by its OBIS code, as in 1-0:1.7.0.
      additionalProperties: {type: number, format: double}

    Units:
      type: object
      description: The unit of each channel, which is kWh, kvarh, kVAh, kW, kvar, kVA, V, A or Hz. It is empty for a ratio or a reserve.
      additionalProperties: {type: string}

    ExactAmounts:
      type: object
      description: The amounts beside it, under the same names and not rounded. Only results and snapshots that an earlier release stored lack it.
      additionalProperties: {type: number, format: double}
    Channels:
      type: object
      description: A channel that was not sent is left out, as is a reserve that is not in use.
      properties:
        active_import: {type: integer, format: int64}
        active_export: {type: integer, format: int64}
        reactive_q1: {type: integer, format: int64}
        reactive_q2: {type: integer, format: int64}
        reactive_q3: {type: integer, format: int64}
        reactive_q4: {type: integer, format: int64}
        reserve_7: {type: integer, format: int64}
        reserve_8: {type: integer, format: int64}
      additionalProperties: {type: integer, format: int64}
    IntervalPage:
      type: object
      required: [items, missing]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Interval"}}
        next: {type: string}
        missing: {type: array, items: {$ref: "#/components/schemas/Range"}, description: "Finished intervals that are not stored, in the stretch that this page covers."}
        units: {$ref: "#/components/schemas/Units"}
    Revision:
      type: object
      required: [period, kind, reason, time_zone, arrived_at, replaced_at, intervals]
      properties:
        period: {type: integer}
        kind: {$ref: "#/components/schemas/Kind"}
        reason: {type: string, enum: [value_changed, meter_swapped, zone_changed, before_swap, time_corrected]}
        serial: {type: string}
        time_zone: {type: string}
        arrived_at: {type: string, format: date-time}
        replaced_at: {type: string, format: date-time}
        intervals: {type: array, items: {$ref: "#/components/schemas/Interval"}}
        units: {$ref: "#/components/schemas/Units"}
    Snapshot:
      type: object
      required: [read_at, data]
      properties:
        read_at: {type: string, format: date-time}
        serial: {type: string}
        data: {type: object}
    CurveParams:
      type: object
      description: With no range, yesterday; with no to, until now.
      additionalProperties: false
      properties:
        period: {type: integer, description: "5, 15 (the default), 30 or 60."}
        kind: {$ref: "#/components/schemas/Kind"}
        from: {$ref: "#/components/schemas/Moment"}
        to: {$ref: "#/components/schemas/Moment"}
    DailyParams:
      type: object
      description: By default, the absolute values of the last 31 days.
      additionalProperties: false
      properties:
        kind: {$ref: "#/components/schemas/Kind"}
        from: {$ref: "#/components/schemas/Moment"}
        to: {$ref: "#/components/schemas/Moment"}
    BillingParams:
      type: object
      description: The range picks closed periods by their end; by default, the last 62 days.
      additionalProperties: false
      properties:
        contract: {type: integer}
        only: {type: string, enum: [running, closed]}
        from: {$ref: "#/components/schemas/Moment"}
        to: {$ref: "#/components/schemas/Moment"}
    EventParams:
      type: object
      description: By default, every log for the last 31 days.
      additionalProperties: false
      properties:
        record: {type: integer}
        from: {$ref: "#/components/schemas/Moment"}
        to: {$ref: "#/components/schemas/Moment"}
    TariffParams:
      type: object
      additionalProperties: false
      properties:
        contract: {type: integer}
        only: {type: string, enum: [active, latent]}
    CollectParams:
      type: object
      additionalProperties: false
      properties:
        from: {$ref: "#/components/schemas/Moment"}
        recheck: {type: boolean, description: "Ask again for what the meter once lacked or refused."}
    ScanParams:
      type: object
      additionalProperties: false
      required: [link_addresses, keys]
      properties:
        link_addresses: {type: string, description: "Like 1-20,7000."}
        point_addresses: {type: string, description: "1 by default."}
        keys: {type: array, items: {type: integer, format: int64, minimum: 0, maximum: 4294967295}, description: "Up to eight read keys, tried in order; shown masked."}
    CurveResult:
      type: object
      required: [period, kind, from, to, read_to, expected, received, missing]
      properties:
        period: {type: integer, description: "Minutes; 1440 for daily values."}
        kind: {$ref: "#/components/schemas/Kind"}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        read_to: {type: string, format: date-time, description: "How far the read has got."}
        expected: {type: integer}
        received: {type: integer}
        missing: {type: array, items: {$ref: "#/components/schemas/Range"}, description: "What the meter does not hold."}
        unplaced: {type: array, items: {$ref: "#/components/schemas/Interval"}, description: "Not stored: their time is invalid or came twice, or they are not one period's energy."}
        doubts:
          type: array
          description: Evidence against intervals that were received. Each becomes a finding.
          items:
            type: object
            required: [cause, from, to]
            properties:
              cause: {type: string, description: "habit_unknown or irregular."}
              from: {type: string, format: date-time}
              to: {type: string, format: date-time}
        intervals: {type: array, items: {$ref: "#/components/schemas/Interval"}, description: "Those received, as they are now stored; only when one command is shown."}
        truncated: {type: boolean, description: "There are more than the 10,000 shown."}
        units: {$ref: "#/components/schemas/Units"}
    Identity:
      type: object
      required: [serial, manufacturer]
      properties:
        serial: {type: string}
        manufacturer: {type: integer, description: "The raw code."}
        edition: {type: string, description: "The protocol's edition, as YYYY-MM."}
    Clock:
      type: object
      required: [time_invalid, uncertainty_seconds]
      properties:
        time: {type: string, format: date-time}
        time_invalid: {type: boolean}
        drift_seconds: {type: number, description: "Positive when the meter is ahead."}
        uncertainty_seconds: {type: number}
    ClockChange:
      type: object
      properties:
        before: {$ref: "#/components/schemas/Clock"}
        after: {$ref: "#/components/schemas/Clock"}
    ProgramParams:
      type: object
      additionalProperties: false
      required: [settings]
      properties:
        settings: {$ref: "#/components/schemas/Settings"}
        dry_run: {type: boolean, description: "Read the meter, and report what would change."}
        reverts: {type: string, description: "The command whose change this one takes back."}
    Settings:
      type: object
      description: >
        A setting that is left out is kept. Those marked unconfirmed need a server that runs with
        --allow-unconfirmed-writes. Those marked read only are ignored, so that what was read can be sent back.
      additionalProperties: false
      properties:
        link_address: {type: integer, minimum: 0, maximum: 65535, description: "Shared by the recorder's points. Not for a group."}
        point_address: {type: integer, minimum: 0, maximum: 65535}
        read_key: {type: integer, format: int64, minimum: 0, maximum: 4294967295, writeOnly: true, description: "Shown as ******** in a command's params."}
        write_key: {type: integer, format: int64, minimum: 0, maximum: 4294967295, writeOnly: true, description: "Shown as ******** in a command's params."}
        reset_battery: {type: boolean, description: "Tell the meter that it has a new battery."}
        automatic_clock_change: {type: boolean}
        min_minutes_between_closes: {type: integer, description: "1 to 255."}
        curve_periods: {type: array, items: {type: integer}, description: "The minutes of curves 1 and 2; 0 turns one off. Needs the meter's special write mode."}
        ratios: {allOf: [{$ref: "#/components/schemas/Ratios"}], description: "In steps of 0.1. Needs the meter's special write mode."}
        clock_source: {type: string, enum: [mains, quartz]}
        program_label: {type: string, description: "Up to 25 Latin-1 characters."}
        push_button_close: {type: boolean}
        outputs: {type: array, items: {$ref: "#/components/schemas/Output"}, description: "Pins that are not listed are kept."}
        contracts: {type: array, items: {$ref: "#/components/schemas/ContractSettings"}}
        port_1: {allOf: [{$ref: "#/components/schemas/PortSettings"}], description: "Unconfirmed."}
        port_2: {allOf: [{$ref: "#/components/schemas/PortSettings"}], description: "Unconfirmed."}
        optical_port: {allOf: [{$ref: "#/components/schemas/PortSettings"}], description: "Unconfirmed."}
        clock_changes: {allOf: [{$ref: "#/components/schemas/ClockChangeSettings"}], description: "Unconfirmed."}
        battery_percent: {type: integer, readOnly: true}
        critical_alarm: {type: boolean, readOnly: true}
        non_critical_alarm: {type: boolean, readOnly: true}
        phase_failure: {type: array, items: {type: boolean}, readOnly: true}
    ContractSettings:
      type: object
      additionalProperties: false
      required: [contract]
      properties:
        contract: {type: integer, description: "1, 2 or 3."}
        latent: {type: boolean}
        activation: {type: string, format: date-time, description: "When a latent contract takes over: on the hour, and still to come."}
        erase: {type: boolean, description: "Delete the contract's tables, and take it out of use."}
        template: {type: string, description: "A template's id. Its seasons and special days are copied in when the command is accepted."}
        direction: {type: string, enum: [import, export], description: "In place of the template's own."}
        seasons: {$ref: "#/components/schemas/Seasons"}
        special_days: {allOf: [{$ref: "#/components/schemas/SpecialDays"}], description: "No days erases the table."}
        closing_day: {type: string, description: "1 to 28, last or none."}
        holidays: {type: array, items: {$ref: "#/components/schemas/DatePattern"}, description: "Unconfirmed. An empty list erases the table."}
        powers: {allOf: [{$ref: "#/components/schemas/ContractedPowers"}], description: "Unconfirmed. No periods erases the table."}
        in_use: {type: boolean, readOnly: true}
        current_period: {type: integer, readOnly: true}
        time_invalid: {type: boolean, readOnly: true}
        refused: {type: array, items: {$ref: "#/components/schemas/Refusal"}, readOnly: true}
    PortSettings:
      type: object
      description: A write needs baud and format.
      additionalProperties: false
      properties:
        baud: {type: integer}
        format: {type: string, example: "8E1"}
        start_mode: {type: integer, description: "For port 1. Left out, it and start_string are kept."}
        start_string: {type: string, description: "For port 1: up to 20 ASCII characters."}
        speed_code: {type: integer, readOnly: true}
        format_code: {type: integer, readOnly: true}
    ClockChangeSettings:
      type: object
      description: A write needs both instants.
      additionalProperties: false
      properties:
        to_summer: {type: string, format: date-time}
        to_winter: {type: string, format: date-time}
        time_invalid: {type: boolean, readOnly: true}
    ProgramResult:
      type: object
      required: [state, changes, side_effects]
      properties:
        state: {type: string, enum: [not_written, unchanged, in_doubt, committed, verified, not_verified], description: "What is known of the write, however the command ended."}
        changes: {type: array, items: {$ref: "#/components/schemas/SettingChange"}, description: "From what the meter held to what was asked for."}
        side_effects: {type: array, items: {type: string}}
        before: {$ref: "#/components/schemas/Settings"}
        after: {$ref: "#/components/schemas/Settings"}
        mismatches: {type: array, items: {$ref: "#/components/schemas/SettingChange"}, description: "From what was read back to what was asked for."}
    SettingChange:
      type: object
      required: [setting, from, to]
      properties:
        setting: {type: string, example: contract_1_latent.seasons}
        from: {type: string, description: "In words; empty if the meter has none. A key is masked."}
        to: {type: string}
    RevertRequest:
      type: object
      additionalProperties: false
      properties:
        dry_run: {type: boolean}
        timeout_seconds: {type: integer, description: "120 by default."}
    AuditParams:
      type: object
      description: With no range, a year from today, or from a latent contract's activation.
      additionalProperties: false
      properties:
        template: {type: string, description: "A template's id. Its tables are copied in when the command is accepted, and may be given in its place."}
        seasons: {$ref: "#/components/schemas/Seasons"}
        special_days: {$ref: "#/components/schemas/SpecialDays"}
        contract: {type: integer, description: "1 by default."}
        latent: {type: boolean}
        from: {$ref: "#/components/schemas/Moment"}
        to: {$ref: "#/components/schemas/Moment"}
    AuditResult:
      type: object
      required: [matches, in_use, from, to, hours, hours_differing, differences, refused]
      properties:
        matches: {type: boolean, description: "Every hour has the same period in both."}
        in_use: {type: boolean}
        direction: {type: string, description: "The meter's, which is not compared."}
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        hours: {type: integer}
        hours_differing: {type: integer}
        differences: {type: array, items: {$ref: "#/components/schemas/HourDifference"}, description: "The first 48."}
        refused: {type: array, items: {$ref: "#/components/schemas/Refusal"}, description: "Tables that the meter does not serve, which were taken as empty."}
    HourDifference:
      type: object
      required: [start, meter_period, template_period]
      properties:
        start: {type: string, format: date-time}
        meter_period: {type: integer, description: "0 where the meter's tables give none."}
        template_period: {type: integer}
    TariffTemplate:
      type: object
      additionalProperties: false
      required: [seasons, built_in]
      properties:
        id: {type: string, readOnly: true}
        name: {type: string}
        time_zone: {type: string, description: "For looking up an instant's period; Europe/Madrid by default. A meter goes by its own."}
        seasons: {$ref: "#/components/schemas/Seasons"}
        special_days: {$ref: "#/components/schemas/SpecialDays"}
        built_in: {type: boolean, readOnly: true}
        saved_by: {type: string, readOnly: true}
        saved_at: {type: string, format: date-time, readOnly: true}
    TariffTemplatePage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/TariffTemplate"}}
        next: {type: string}
    TariffPeriodAt:
      type: object
      required: [at, tariff_period]
      properties:
        at: {type: string, format: date-time}
        tariff_period: {type: integer}
    BillingResult:
      type: object
      required: [from, to, billing, read, refused]
      properties:
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        billing: {type: array, items: {$ref: "#/components/schemas/Billing"}}
        read: {type: array, items: {type: string}, description: "The parts that the meter gave."}
        refused: {type: array, items: {$ref: "#/components/schemas/Refusal"}}
    Billing:
      type: object
      required: [contract, closed, time_invalid, periods]
      properties:
        contract: {type: integer}
        closed: {type: boolean}
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        time_invalid: {type: boolean}
        periods: {type: array, items: {$ref: "#/components/schemas/BillingPeriod"}}
        serial: {type: string, description: "This and the next two are in stored records only."}
        arrived_at: {type: string, format: date-time}
        replaced_at: {type: string, format: date-time}
    BillingPeriod:
      type: object
      description: In kWh, kvarh and kW, even when the meter sent MWh.
      required: [tariff_period, active, reactive_inductive, reactive_capacitive, reserve_7, reserve_8, excess, max_demand]
      properties:
        tariff_period: {type: integer, description: "1 to 9, or 0 for the total."}
        active: {$ref: "#/components/schemas/BillingEnergy"}
        reactive_inductive: {$ref: "#/components/schemas/BillingEnergy"}
        reactive_capacitive: {$ref: "#/components/schemas/BillingEnergy"}
        reserve_7: {$ref: "#/components/schemas/BillingValue"}
        reserve_8: {$ref: "#/components/schemas/BillingValue"}
        excess: {$ref: "#/components/schemas/BillingValue"}
        max_demand: {$ref: "#/components/schemas/MaxDemand"}
    BillingEnergy:
      type: object
      required: [absolute, increment, quality]
      properties:
        absolute: {type: integer, format: int64}
        increment: {type: integer, format: int64}
        quality: {type: integer, minimum: 0, maximum: 255}
        measures: {$ref: "#/components/schemas/ExactAmounts"}
    BillingValue:
      type: object
      required: [value, quality]
      properties:
        value: {type: integer, format: int64}
        quality: {type: integer, minimum: 0, maximum: 255}
        measures: {$ref: "#/components/schemas/ExactAmounts"}
    MaxDemand:
      type: object
      required: [value, quality, time_invalid]
      properties:
        value: {type: integer, format: int64}
        quality: {type: integer, minimum: 0, maximum: 255}
        time: {type: string, format: date-time}
        time_invalid: {type: boolean}
        measures: {$ref: "#/components/schemas/ExactAmounts"}
    EventResult:
      type: object
      required: [from, to, events, read, refused]
      properties:
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        events: {type: array, items: {$ref: "#/components/schemas/Event"}}
        read: {type: array, items: {type: string}, description: "The parts that the meter gave."}
        refused: {type: array, items: {$ref: "#/components/schemas/Refusal"}}
    Event:
      type: object
      required: [time_invalid, record, spa, spq, spi, name, description]
      properties:
        time: {type: string, format: date-time}
        time_invalid: {type: boolean}
        record: {type: integer}
        spa: {type: integer}
        spq: {type: integer}
        spi: {type: integer}
        code: {type: integer, description: "The meter's own number for the event, in a protocol that has no spa."}
        phase: {type: integer, description: "1 to 3, in such a protocol."}
        name: {type: string, description: "A stable word, or unknown."}
        description: {type: string}
        serial: {type: string, description: "This and the next two are in stored records only."}
        arrived_at: {type: string, format: date-time}
        replaced_at: {type: string, format: date-time}
    Instant:
      type: object
      properties:
        energy: {$ref: "#/components/schemas/InstantEnergy"}
        power: {$ref: "#/components/schemas/InstantPower"}
        voltage_current: {$ref: "#/components/schemas/VoltageCurrent"}
        refused: {type: array, items: {$ref: "#/components/schemas/Refusal"}}
    InstantEnergy:
      type: object
      description: Primary kWh and kvarh.
      required: [time_invalid, active_import, active_export, reactive_q1, reactive_q2, reactive_q3, reactive_q4]
      properties:
        time: {type: string, format: date-time}
        time_invalid: {type: boolean}
        active_import: {$ref: "#/components/schemas/Register"}
        active_export: {$ref: "#/components/schemas/Register"}
        reactive_q1: {$ref: "#/components/schemas/Register"}
        reactive_q2: {$ref: "#/components/schemas/Register"}
        reactive_q3: {$ref: "#/components/schemas/Register"}
        reactive_q4: {$ref: "#/components/schemas/Register"}
    Register:
      type: object
      required: [value, invalid]
      properties:
        value: {type: integer, format: int64}
        invalid: {type: boolean}
        measures: {$ref: "#/components/schemas/ExactAmounts"}
    InstantPower:
      type: object
      description: Primary values. The phases need not add up to the total.
      required: [time_invalid, total, phases]
      properties:
        time: {type: string, format: date-time}
        time_invalid: {type: boolean}
        total: {$ref: "#/components/schemas/Power"}
        phases: {type: array, items: {$ref: "#/components/schemas/Power"}}
    Power:
      type: object
      required: [active_kw, reactive_kvar, power_factor, active_exported, reactive_q3_q4, invalid]
      properties:
        active_kw: {type: integer, format: int64}
        reactive_kvar: {type: integer, format: int64}
        power_factor: {type: number}
        active_exported: {type: boolean}
        reactive_q3_q4: {type: boolean}
        invalid: {type: boolean}
        measures: {$ref: "#/components/schemas/ExactAmounts"}
    VoltageCurrent:
      type: object
      description: Secondary values.
      required: [time_invalid, phases]
      properties:
        time: {type: string, format: date-time}
        time_invalid: {type: boolean}
        phases: {type: array, items: {$ref: "#/components/schemas/Phase"}}
    Phase:
      type: object
      required: [volts, amperes, invalid]
      properties:
        volts: {type: number}
        amperes: {type: number}
        invalid: {type: boolean}
    Configuration:
      type: object
      properties:
        device: {$ref: "#/components/schemas/Device"}
        clock_changes: {$ref: "#/components/schemas/ClockChanges"}
        point: {$ref: "#/components/schemas/PointParameters"}
        addresses: {$ref: "#/components/schemas/Addresses"}
        outputs: {type: array, items: {$ref: "#/components/schemas/Output"}}
        recorder: {$ref: "#/components/schemas/Recorder"}
        refused: {type: array, items: {$ref: "#/components/schemas/Refusal"}}
    Device:
      type: object
      required: [serial, manufacturer, model, firmware, battery_percent, port_1, port_2, optical_port, ratios, curve_periods, contracts]
      properties:
        serial: {type: string}
        manufacturer: {type: integer, description: "The raw code."}
        edition: {type: string, description: "The protocol's edition, as YYYY-MM."}
        model: {type: string}
        firmware: {type: string}
        protocol_version: {type: string, format: date}
        battery_percent: {type: integer}
        port_1: {$ref: "#/components/schemas/Port"}
        port_2: {$ref: "#/components/schemas/Port"}
        optical_port: {$ref: "#/components/schemas/Port"}
        ratios: {$ref: "#/components/schemas/Ratios"}
        curve_periods: {type: array, items: {type: integer}, description: "By curve; 0 is one not in use."}
        contracts: {type: array, items: {type: string, enum: [absent, inactive, active, unknown]}}
    Port:
      type: object
      required: [speed_code, format_code]
      properties:
        baud: {type: integer}
        format: {type: string}
        speed_code: {type: integer}
        format_code: {type: integer}
        start_mode: {type: integer}
        start_string: {type: string}
    Ratios:
      type: object
      required: [primary_volts, secondary_volts, primary_amperes, secondary_amperes]
      properties:
        primary_volts: {type: number}
        secondary_volts: {type: number}
        primary_amperes: {type: number}
        secondary_amperes: {type: number}
    ClockChanges:
      type: object
      required: [time_invalid]
      properties:
        to_summer: {type: string, format: date-time}
        to_winter: {type: string, format: date-time}
        time_invalid: {type: boolean}
    PointParameters:
      type: object
      required: [link_address, points, point_address, key, period, depth]
      properties:
        link_address: {type: integer}
        points: {type: integer}
        point_address: {type: integer}
        key: {type: string, description: "Always masked."}
        period: {type: integer, description: "Raw."}
        depth: {type: integer, description: "Raw."}
    Addresses:
      type: object
      required: [link_address, point_address]
      properties:
        link_address: {type: integer}
        point_address: {type: integer}
    Output:
      type: object
      required: [pin, function]
      properties:
        pin: {type: integer}
        function: {type: string, enum: [active_import, active_export, reactive_q1_q2, reactive_q3_q4, max_demand, tariff_period, "off", unknown]}
        pulse_weight: {type: number, description: "kWh or kvarh."}
        contract: {type: integer}
        tariff_period: {type: integer}
        code: {type: integer, description: "The raw function, when it is unknown."}
    Recorder:
      type: object
      properties:
        battery_percent: {type: integer}
        min_minutes_between_closes: {type: integer}
        automatic_clock_change: {type: boolean}
        critical_alarm: {type: boolean}
        non_critical_alarm: {type: boolean}
        push_button_close: {type: boolean}
        phase_failure: {type: array, items: {type: boolean}}
        curve_periods: {type: array, items: {type: integer}}
        ratios: {$ref: "#/components/schemas/Ratios"}
        clock_source: {type: string}
        program_label: {type: string}
    TariffResult:
      type: object
      required: [contracts, read, refused]
      properties:
        contracts: {type: array, items: {$ref: "#/components/schemas/Tariff"}}
        read: {type: array, items: {type: string}, description: "The parts that the meter gave."}
        refused: {type: array, items: {$ref: "#/components/schemas/Refusal"}}
    Tariff:
      type: object
      required: [contract, latent, in_use, time_invalid]
      properties:
        contract: {type: integer}
        latent: {type: boolean}
        in_use: {type: boolean}
        seasons: {$ref: "#/components/schemas/Seasons"}
        special_days: {$ref: "#/components/schemas/SpecialDays"}
        holidays: {type: array, items: {$ref: "#/components/schemas/DatePattern"}}
        powers: {$ref: "#/components/schemas/ContractedPowers"}
        closing_day: {type: string, description: "1 to 28, last or none."}
        activation: {type: string, format: date-time}
        current_period: {type: integer}
        time_invalid: {type: boolean}
        refused: {type: array, items: {$ref: "#/components/schemas/Refusal"}}
    Seasons:
      type: object
      additionalProperties: false
      required: [direction, mode, seasons, day_types]
      properties:
        direction: {type: string, description: "import or export."}
        mode: {type: string, description: "yearly or winter_summer."}
        seasons: {type: array, items: {$ref: "#/components/schemas/Season"}}
        day_types: {type: array, items: {type: array, items: {type: integer}}, description: "For each day type, from 1, the tariff period of each of its 24 hours."}
        activation: {type: string, format: date-time}
    Season:
      type: object
      additionalProperties: false
      required: [working_day_type, holiday_day_type]
      properties:
        month: {type: integer}
        day: {type: integer}
        working_day_type: {type: integer}
        holiday_day_type: {type: integer}
    SpecialDays:
      type: object
      additionalProperties: false
      required: [days, day_types]
      properties:
        days: {type: array, items: {$ref: "#/components/schemas/SpecialDay"}}
        day_types: {type: array, items: {type: array, items: {type: integer}}, description: "For each day type, from 1, the tariff period of each of its 24 hours."}
    SpecialDay:
      type: object
      additionalProperties: false
      required: [date, day_type]
      properties:
        date: {$ref: "#/components/schemas/DatePattern"}
        day_type: {type: integer}
    DatePattern:
      type: object
      description: A field that is left out matches any. Weekday 1 is Monday.
      additionalProperties: false
      properties:
        year: {type: integer}
        month: {type: integer}
        day: {type: integer}
        weekday: {type: integer}
    ContractedPowers:
      type: object
      required: [periods]
      properties:
        periods: {type: array, items: {$ref: "#/components/schemas/ContractedPower"}}
        time: {type: string, format: date-time}
    ContractedPower:
      type: object
      required: [tariff_period, raw]
      properties:
        tariff_period: {type: integer}
        raw: {type: integer, format: int64, description: "No source states the unit."}
    CollectResult:
      type: object
      required: [from, to, curves, billing_periods, events, read, refused, skipped]
      properties:
        from: {type: string, format: date-time}
        to: {type: string, format: date-time}
        curves: {type: array, items: {$ref: "#/components/schemas/CollectedCurve"}}
        billing_periods: {type: integer, description: "How many the meter sent."}
        events: {type: integer, description: "How many the meter sent."}
        clock: {$ref: "#/components/schemas/Clock"}
        clock_correction: {$ref: "#/components/schemas/ClockChange"}
        read: {type: array, items: {type: string}, description: "The parts that the meter gave."}
        refused: {type: array, items: {$ref: "#/components/schemas/Refusal"}}
        skipped: {type: array, items: {type: string}, description: "Parts not asked for, having been refused or read lately."}
    CollectedCurve:
      type: object
      required: [period, kind, received, missing, read_back_to]
      properties:
        period: {type: integer}
        kind: {$ref: "#/components/schemas/Kind"}
        received: {type: integer}
        missing: {type: array, items: {$ref: "#/components/schemas/Range"}, description: "What the store still lacks. Without from, gaps already reported as lost are left out."}
        unplaced: {type: array, items: {$ref: "#/components/schemas/Interval"}}
        read_back_to: {type: string, format: date-time}
    ScanResult:
      type: object
      required: [total, scanned, found]
      properties:
        total: {type: integer, description: "Link addresses."}
        scanned: {type: integer, description: "Link addresses."}
        found: {type: array, items: {$ref: "#/components/schemas/Discovery"}}
    MeterPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Meter"}}
        next: {type: string}
    CommandPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Command"}}
        next: {type: string}
    GroupPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Group"}}
        next: {type: string}
    DifferingMeterPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/DifferingMeter"}}
        next: {type: string}
    BatchPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Batch"}}
        next: {type: string}
    SchedulePage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Schedule"}}
        next: {type: string}
    LinePage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Line"}}
        next: {type: string}
    CallPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Call"}}
        next: {type: string}
    ModemPoolPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/ModemPool"}}
        next: {type: string}
    DiscoveryPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Discovery"}}
        next: {type: string}
    TokenPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Token"}}
        next: {type: string}
    PerformancePage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Performance"}}
        next: {type: string}
    MeterPerformancePage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/MeterPerformance"}}
        next: {type: string}
    IndicatorPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Indicator"}}
        next: {type: string}
    UnavailabilityPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Unavailability"}}
        next: {type: string}
    GapPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Gap"}}
        next: {type: string}
    InterruptionPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Interruption"}}
        next: {type: string}
    PowerQualityPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/PowerQuality"}}
        next: {type: string}
    LineUsagePage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/LineUsage"}}
        next: {type: string}
    ValidationFindingPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/ValidationFinding"}}
        next: {type: string}
    OmissionPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Omission"}}
        next: {type: string}
    ExportSchedulePage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/ExportSchedule"}}
        next: {type: string}
    RevisionPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Revision"}}
        next: {type: string}
    BillingPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Billing"}}
        next: {type: string}
    EventPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Event"}}
        next: {type: string}
    SnapshotPage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Snapshot"}}
        next: {type: string}
    TracePage:
      type: object
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Attempt"}}
        next: {type: string}
