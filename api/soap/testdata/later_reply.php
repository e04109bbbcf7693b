<?php
// Reads the reply of a later release with the WSDL of this one.
[, $url, $wsdl] = $argv;

$client = new SoapClient($wsdl, ['location' => "$url/later", 'cache_wsdl' => WSDL_CACHE_NONE]);
$page = $client->ListCommands([]);
$got = [array_column($page->command, 'type'), $page->command[1]->status, $page->command[2]->result->identity->serial, $page->next];
if ($got !== [['set_valve', 'read_humming', 'read_identity'], 'paused', '1001', 'more']) {
    throw new Exception(var_export($got, true));
}
