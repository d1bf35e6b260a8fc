using Pilm.Strategies;

namespace Pilm.Jobs;

/// <summary>The one check of a run's settings, for the library, the tool and a node.</summary>
internal static class SettingsCheck
{
    // Far more than any cluster has cores.
    private const int MaxUsefulBlocks = 100_000;

    // Below, the quantile of the test is lost in rounding. Above, most good observations would fail it.
    private const double MinSignificance = 1e-12;
    private const double MaxSignificance = 0.5;

    // The settings that only some strategies heed, grouped as a message names them.
    private static readonly (Setting[] Group, Predicate<RunSettings> IsGiven)[] StrategySettings =
    [
        ([Setting.Inner, Setting.Overlap, Setting.MuRule], given =>
            (given.Inner, given.Overlap, given.MuRule) != default
        ),
        ([Setting.MuFactor, Setting.MuExponent], given => (given.MuFactor, given.MuExponent) != default),
        ([Setting.LinearSolver], given => given.LinearSolver is not null),
        ([Setting.JacobiScaling], given => given.JacobiScaling),
        ([Setting.LineSearch, Setting.Step], given => (given.LineSearch, given.Step) != default),
        ([Setting.Singular], given => given.Singular is not null),
    ];

    /// <param name="settings">What is checked.</param>
    /// <param name="nameOf">What the caller's users call each setting.</param>
    public static IReadOnlyList<OptionFault> Faults(RunSettings settings, Func<Setting, string> nameOf)
    {
        var check = new OptionCheck(nameOf);
        CheckValues(settings, check);
        CheckAllAreHeeded(settings, check);
        return check.Faults;
    }

    /// <summary>Only those with which no run can be made, under the settings' own names.</summary>
    public static string[] InvalidOptions(RunSettings settings, int? threads = null)
    {
        var check = new OptionCheck(setting => setting.ToString());
        check.Require(threads is not < 1, Setting.Threads, threads, "a whole number of at least 1");
        CheckValues(settings, check);
        return [.. check.Faults.Where(fault => fault.Kind == FaultKind.Invalid).Select(fault => fault.Message)];
    }

    private static void CheckValues(RunSettings settings, OptionCheck check)
    {
        CheckCommon(settings, check);
        CheckStopping(settings, check);
        if (Enum.IsDefined(settings.Strategy))
            StrategyList.Create(settings).Check(check);
    }

    private static void CheckAllAreHeeded(RunSettings settings, OptionCheck check)
    {
        if (!Enum.IsDefined(settings.Strategy))
            return;

        IStrategy strategy = StrategyList.Create(settings);
        foreach (var (group, isGiven) in StrategySettings)
        {
            if (isGiven(settings) && !Heeds(strategy, group))
                check.ReportIneffective(WhereItBelongs(group, check));
        }
    }

    private static void CheckCommon(RunSettings settings, OptionCheck check)
    {
        check.RequireDefined<Strategy>(Setting.Strategy, settings.Strategy);
        check.RequireDefined<ConstraintMethod>(Setting.ConstraintMethod, settings.ConstraintMethod);
        check.RequireDefined<Loss>(Setting.Loss, settings.Loss);
        check.RequirePositive(Setting.LossScale, settings.LossScale);
        if (settings is { LossScale: not null, Loss: Loss.None })
            check.ReportIneffective($"{check.Name(Setting.LossScale)} needs {check.Name(Setting.Loss)}.");

        string blockRule = $"a whole number from 1 to {MaxUsefulBlocks}";
        check.Require(settings.Blocks is not < 1, Setting.Blocks, settings.Blocks, blockRule);
        check.Require(
            settings.Blocks is not > MaxUsefulBlocks,
            Setting.Blocks,
            settings.Blocks,
            blockRule,
            FaultKind.Ineffective
        );

        bool isSignificance = settings.Significance is null or (>= MinSignificance and <= MaxSignificance);
        check.Require(isSignificance, Setting.Significance, settings.Significance, "a number from 1e-12 to 0.5");
    }

    private static void CheckStopping(RunSettings settings, OptionCheck check)
    {
        check.RequireDefined(Setting.Stop, settings.Stop);
        check.Require(
            settings.MaxIterations is not < 0,
            Setting.MaxIterations,
            settings.MaxIterations,
            "a whole number of at least 0"
        );
        check.Require(
            settings.Tolerance is null or >= 0,
            Setting.Tolerance,
            settings.Tolerance,
            "a number greater than 0"
        );

        // Neither of these can ever be met, so the run ends by some other rule.
        check.Require(
            settings.Tolerance != 0,
            Setting.Tolerance,
            settings.Tolerance,
            "a number greater than 0",
            FaultKind.Ineffective
        );
        check.Require(
            settings.TargetCost is null or >= 0,
            Setting.TargetCost,
            settings.TargetCost,
            "a number of at least 0",
            FaultKind.Ineffective
        );
    }

    private static bool Heeds(IStrategy strategy, Setting[] group) => group.All(strategy.Settings.Contains);

    private static string WhereItBelongs(Setting[] group, OptionCheck check)
    {
        var heeding = StrategyList.All.Where(entry => Heeds(entry.Strategy, group));
        string[] strategies = [.. heeding.Select(entry => Names.Of(entry.Name))];
        string owners = strategies is [string only] ? $"{check.Name(Setting.Strategy)} {only}" : InWords(strategies);
        string verb = group.Length == 1 ? "belongs" : "belong";
        return $"{InWords(Array.ConvertAll(group, check.Name))} {verb} to {owners}.";
    }

    private static string InWords(string[] items) =>
        items is [string only] ? only : $"{string.Join(", ", items[..^1])} and {items[^1]}";
}
