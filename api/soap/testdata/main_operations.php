<?php
// Drives the main operations with PHP's SoapClient, in SOAP 1.1 and 1.2.
[, $url, $token, $line, $firstOfJune] = $argv;

function expect($got, $want)
{
    if ($got !== $want) {
        throw new Exception(var_export($got, true) . ', want ' . var_export($want, true));
    }
}

foreach ([SOAP_1_1, SOAP_1_2] as $version) {
    $options = ['soap_version' => $version, 'login' => 'php', 'cache_wsdl' => WSDL_CACHE_NONE, 'features' => SOAP_SINGLE_ELEMENT_ARRAYS];
    $client = new SoapClient("$url?wsdl", $options + ['password' => $token]);
    $id = ['meterId' => 'bakery'];

    $saved = $client->SaveMeter($id + ['name' => 'Panadería', 'line' => $line, 'linkAddress' => 4, 'readKey' => 1, 'writeKey' => 2, 'groups' => ['north']]);
    expect($saved->created, true);
    $meter = $client->GetMeter($id)->meter;
    expect([$meter->name, $meter->linkAddress, $meter->groups->group], ['Panadería', 4, ['north']]);
    expect(count($client->ListMeters()->meter), 4);

    $day = $id + ['period' => 15, 'from' => '2026-06-01', 'to' => '2026-06-02T00:00:00+02:00'];
    foreach ([$client->ReadCurve($day), $client->ListIntervals($day)] as $curve) {
        expect(implode(',', array_column($curve->interval, 'activeImport')), $firstOfJune);
        expect($curve->interval[0]->end, '2026-06-01T00:15:00+02:00');
    }
    expect(count($client->ReadInstant($id)->power->phase), 3);
    expect($client->ReadClock($id)->timeInvalid, false);
    expect($client->ReadBilling($id + ['contract' => 1, 'only' => 'running'])->billing[0]->closed, false);
    expect($client->ReadEvents($id + ['record' => 52])->read, ['events_52']);

    $program = ['type' => 'program', 'params' => ['settings' => ['minMinutesBetweenCloses' => 30 + $version]], 'messageId' => "php-$version"];
    $sent = $client->SendCommand($id + $program)->command;
    expect($client->GetCommand(['commandId' => $sent->id, 'wait' => true])->command->result->program->state, 'verified');
    expect($client->SendBatch(['groupId' => 'north', 'type' => 'read_identity'])->batch->total, 1);
    expect(in_array('curve_day', array_column($client->ListChanges()->change, 'type')), true);
    $client->DeleteMeter($id + ['purge' => true]);

    foreach (['not_found' => $client, 'unauthorized' => new SoapClient("$url?wsdl", $options + ['password' => 'wrong'])] as $code => $caller) {
        try {
            $caller->GetMeter($id);
            throw new Exception("no fault for $code");
        } catch (SoapFault $fault) {
            expect($fault->detail->HeadendFault->code ?? $fault->getMessage(), $code);
        }
    }
}
