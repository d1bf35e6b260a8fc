using System.CommandLine;
using Pilm.Methods;

namespace Pilm.Cli.Commands;

/// <summary>The limits, which <c>resume</c> may raise.</summary>
internal sealed class LimitOptions
{
    private readonly Option<int?> _iterations = Options.Whole(
        "--max-iterations",
        "Stop after this many iterations in all. Default: 500.",
        0
    );
    private readonly Option<double?> _time = Options.Duration(
        "--time-limit",
        "Stop after the iteration in which this much solving time has passed, such as 90s or 2h."
    );

    public Option[] All => [_iterations, _time];

    public RunSettings Apply(ParseResult parsed, RunSettings settings) =>
        settings with
        {
            MaxIterations = parsed.GetValue(_iterations) ?? settings.MaxIterations,
            TimeLimitSeconds = parsed.GetValue(_time) ?? settings.TimeLimitSeconds,
        };
}
