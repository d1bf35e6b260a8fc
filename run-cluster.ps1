#Requires -Version 5.1
<#
.SYNOPSIS
Starts a cluster on this machine, solves a generated cadastre on it, shows the result and cleans up.

.EXAMPLE
./run-cluster.ps1 -Nodes 3 -Points 50000 -Kill master
#>
[CmdletBinding()]
param(
    [ValidateRange(1, 16)] [int] $Nodes = 3,
    [ValidateRange(3, 20000000)] [int] $Points = 50000,
    # The node to kill once the run is under way.
    [ValidateSet('none', 'worker', 'master')] [string] $Kill = 'none',
    # By default a SQLite file in the temporary folder. A password goes in PGPASSWORD, where no other user sees it.
    [string] $Store,
    # By default the program is built from this checkout.
    [string] $Pilm,
    # Keeps the network, the results and the nodes' logs.
    [switch] $Keep
)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
if ($Kill -ne 'none' -and $Nodes -lt 3) { throw 'Killing a node needs at least three, so that a majority is left.' }

# Windows PowerShell lacks the switch, and never takes a proxy to this machine.
$direct = @{}
if ($PSVersionTable.PSEdition -eq 'Core') { $direct.NoProxy = $true }

function Invoke-Pilm {
    & $Pilm @args
    if ($LASTEXITCODE -ne 0) { throw "pilm $($args[0]) exited with $LASTEXITCODE." }
}

function Get-FreePort([int] $Count) {
    $listeners = 1..$Count | ForEach-Object { [Net.Sockets.TcpListener]::new([Net.IPAddress]::Loopback, 0) }
    $listeners | ForEach-Object { $_.Start(); $_.LocalEndpoint.Port }
    $listeners | ForEach-Object { $_.Stop() }
}

function Wait-Status([string] $Url, [string] $What, [scriptblock] $Condition) {
    $deadline = (Get-Date).AddMinutes(10)
    while ((Get-Date) -lt $deadline) {
        if ($processes | Where-Object HasExited) { throw "A node has exited: $(Get-Content (Join-Path $work 'node-*.log') -Tail 3)" }
        $status = try { Invoke-RestMethod "$Url/api/v1/status" @direct -TimeoutSec 5 } catch { $null }
        if ($status -and (& $Condition $status)) { return $status }
        Start-Sleep -Milliseconds 100
    }
    throw "Gave up waiting for $What."
}

if (-not $Pilm) {
    $project = Join-Path $PSScriptRoot 'src/Pilm.Cli'
    dotnet build $project -c Release -v q
    if ($LASTEXITCODE -ne 0) { throw 'The build failed.' }
    $Pilm = Join-Path $project 'bin/Release/net10.0/pilm'
    if ($env:OS -eq 'Windows_NT') { $Pilm += '.exe' }
}

$work = (New-Item -ItemType Directory (Join-Path ([IO.Path]::GetTempPath()) "pilm-cluster-$(New-Guid)")).FullName
$ports = @(Get-FreePort (2 * $Nodes))
$listen = @($ports[0..($Nodes - 1)] | ForEach-Object { "127.0.0.1:$_" })
$http = @($ports[$Nodes..(2 * $Nodes - 1)] | ForEach-Object { "127.0.0.1:$_" })
$cluster = $http -join ','
$name = Split-Path $work -Leaf
$processes = @()
$storeBefore = $env:PILM_STORE
try {
    # The environment keeps a password off the command line.
    $env:PILM_STORE = if ($Store) { $Store } else { "sqlite:$(Join-Path $work 'cluster.db')" }
    foreach ($i in 0..($Nodes - 1)) {
        $arguments = 'node', '--listen', $listen[$i], '--http', $http[$i], '--seeds', ($listen -join ',')
        $processes += Start-Process $Pilm $arguments -PassThru -NoNewWindow -RedirectStandardError (Join-Path $work "node-$i.log")
    }
    Invoke-Pilm generate cadastre --points $Points --seed 1 --out (Join-Path $work 'input')
    $null = Wait-Status "http://$($http[0])" 'the nodes' { param($s) @($s.nodes | Where-Object state -EQ 'up').Count -eq $Nodes }
    $null = Invoke-Pilm solve (Join-Path $work 'input') --cluster $cluster --name $name --detach

    if ($Kill -ne 'none') {
        $status = Wait-Status "http://$($http[0])" 'the run' { param($s) $s.runs | Where-Object { $_.name -eq $name -and ($_.iteration -ge 2 -or $_.state -notin 'queued', 'running', 'waiting') } }
        $victim = $status.nodes | Where-Object master -EQ ($Kill -eq 'master') | Select-Object -First 1
        Write-Host "Killing $($victim.address), the $Kill's node."
        $processes[$listen.IndexOf($victim.address)].Kill()
    }

    Invoke-Pilm resume $name --cluster $cluster --out (Join-Path $work 'result')
    Invoke-Pilm status --cluster $cluster
    Get-Content (Join-Path $work 'result/points.csv') -TotalCount 4
}
finally {
    $env:PILM_STORE = $storeBefore
    $processes | ForEach-Object { if (-not $_.HasExited) { $_.Kill() }; $_.WaitForExit() }
    if ($Keep) { Write-Host "Kept $work" } else { Remove-Item $work -Recurse -Force }
}
