using System.CommandLine;
using Pilm.Jobs;
using Pilm.Strategies;

namespace Pilm.Cli.Commands;

/// <summary>The limits, which <c>resume</c> may raise.</summary>
internal sealed class LimitOptions(Options options)
{
    private readonly Option<int?> _iterations = options.AnyWhole(
        SettingsOptions.FlagOf(Setting.MaxIterations),
        "Stop after this many iterations in all. Default: 500."
    );
    private readonly Option<double?> _time = options.Duration(
        "--time-limit",
        "Stop after the iteration in which this much solving time has passed, such as 90s or 2h."
    );

    public RunSettings Apply(ParseResult parsed, RunSettings settings)
    {
        // Checked apart from the other settings, which a run that is resumed has long been started with.
        RunSettings given = SettingsOptions.Checked(
            new RunSettings { MaxIterations = parsed.GetValue(_iterations), TimeLimitSeconds = parsed.GetValue(_time) }
        );
        return settings with
        {
            MaxIterations = given.MaxIterations ?? settings.MaxIterations,
            TimeLimitSeconds = given.TimeLimitSeconds ?? settings.TimeLimitSeconds,
        };
    }
}
