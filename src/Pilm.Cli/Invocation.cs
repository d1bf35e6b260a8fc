using Pilm.Cli.Terminal;

namespace Pilm.Cli;

/// <summary>What every command is run with.</summary>
internal sealed record Invocation(Screen Screen, CancellationToken Interrupted);
