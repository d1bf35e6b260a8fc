using System.CommandLine;
using Pilm.Bundle;
using Pilm.Jobs;
using Pilm.Strategies;
using Pilm.Strategies.ParallelLm;
using Pilm.Strategies.Ring;

namespace Pilm.Cli.Commands;

internal enum Preset
{
    Paper,
}

/// <summary>
/// The options that decide a result. They are only parsed here; <see cref="SettingsCheck"/> judges them.
/// </summary>
internal sealed class SettingsOptions(Options options)
{
    private readonly Choice<Strategy> _strategy = options.Choice<Strategy>(
        FlagOf(Setting.Strategy),
        "The method. Default: pilm, and lm for a BAL file."
    );
    private readonly Choice<Preset> _preset = options.Choice<Preset>(
        "--preset",
        "The strategy exactly as published, with the paper's parameters."
    );
    private readonly Option<int?> _blocks = options.AnyWhole(
        FlagOf(Setting.Blocks),
        "The number of blocks, or of agents. The default depends on the problem alone."
    );
    private readonly Option<int?> _overlap = options.AnyWhole(
        FlagOf(Setting.Overlap),
        "Layers of neighbours by which blocks overlap. Default: 2."
    );
    private readonly Choice<InnerSolver> _inner = options.Choice<InnerSolver>(
        FlagOf(Setting.Inner),
        "How the blocks' solves are joined. By default the problem decides between direct and cg."
    );
    private readonly Choice<MuRule> _muRule = options.Choice<MuRule>(
        FlagOf(Setting.MuRule),
        "How PILM sets its damping; coupling is C*|B|, gradient is c*|g|^delta. Default: adaptive."
    );
    private readonly Option<double?> _muFactor = options.AnyNumber(
        FlagOf(Setting.MuFactor),
        "C (default 2) or c (default 1) of the rule for the damping."
    );
    private readonly Option<double?> _muExponent = options.AnyNumber(
        FlagOf(Setting.MuExponent),
        "delta of the gradient rule. Default: 0.5."
    );
    private readonly Choice<LinearSolver> _linearSolver = options.Choice<LinearSolver>(
        FlagOf(Setting.LinearSolver),
        "For lm, gauss-newton, newton and dogleg. Default: sparse-cholesky, and schur for a BAL file."
    );
    private readonly Option<bool> _jacobiScaling = options.Flag(
        FlagOf(Setting.JacobiScaling),
        "For lm and dogleg: damp each unknown in proportion to its own weight."
    );
    private readonly Choice<LineSearch> _lineSearch = options.Choice<LineSearch>(
        FlagOf(Setting.LineSearch),
        "For gauss-newton, newton, lbfgs, cgn and ign. Default: wolfe."
    );
    private readonly Option<double?> _step = options.AnyNumber(
        FlagOf(Setting.Step),
        "A fixed share of each step, in place of the line search."
    );
    private readonly Choice<SingularSums> _singular = options.Choice<SingularSums>(
        FlagOf(Setting.Singular),
        "For cgn and ign: what an agent does with a singular Q. Default: pseudo-inverse."
    );
    private readonly Choice<Loss> _loss = options.Choice<Loss>(
        FlagOf(Setting.Loss),
        "A robust loss, which gives blunders less weight. Default: none."
    );
    private readonly Option<double?> _lossScale = options.AnyNumber(
        FlagOf(Setting.LossScale),
        "Where the loss sets in, in standard deviations."
    );
    private readonly Choice<ConstraintMethod> _constraints = options.Choice<ConstraintMethod>(
        FlagOf(Setting.ConstraintMethod),
        "How constraints are enforced. Default: augmented-lagrangian."
    );
    private readonly Option<bool> _snoop = options.Flag(
        "--snoop",
        "Reject observations that fail their test, the worst first, and adjust again."
    );
    private readonly Option<double?> _significance = options.AnyNumber(
        FlagOf(Setting.Significance),
        "Of the test of one observation. Default: 0.01 over their number, and at most 0.001."
    );
    private readonly Option<bool> _varianceComponents = options.Flag(
        "--variance-components",
        "Estimate a factor on the standard deviations of each kind of observation."
    );
    private readonly Choice<StopRule> _stop = options.Choice<StopRule>(
        FlagOf(Setting.Stop),
        "sigma stops once 68, 95 and 99.5 % of the residuals lie within 1, 2 and 3 sigma. Default: converged."
    );
    private readonly Option<double?> _tolerance = options.AnyNumber(
        FlagOf(Setting.Tolerance),
        "Converged once a step is predicted to gain less than this share of the cost. "
            + "Default: 1e-6, less for small problems."
    );
    private readonly Option<double?> _targetCost = options.AnyNumber(FlagOf(Setting.TargetCost), "Stop at this cost.");
    private readonly LimitOptions _limits = new(options);

    public static string FlagOf(Setting setting) =>
        setting == Setting.ConstraintMethod ? "--constraints" : $"--{Names.Of(setting)}";

    /// <summary>An option that would do nothing is refused too, not passed over.</summary>
    public static RunSettings Checked(RunSettings settings)
    {
        string[] faults = [.. SettingsCheck.Faults(settings, FlagOf).Select(fault => fault.Message)];
        return faults.Length == 0 ? settings : throw new InputException(faults);
    }

    public RunSettings Read(ParseResult parsed, bool isBundle)
    {
        var given = new RunSettings
        {
            Strategy = parsed.GetValue(_strategy) ?? (isBundle ? Strategy.Lm : Strategy.Pilm),
            Paper = parsed.GetValue(_preset) is not null,
            Blocks = parsed.GetValue(_blocks),
            Overlap = parsed.GetValue(_overlap),
            Inner = parsed.GetValue(_inner),
            MuRule = parsed.GetValue(_muRule),
            MuFactor = parsed.GetValue(_muFactor),
            MuExponent = parsed.GetValue(_muExponent),
            LinearSolver = parsed.GetValue(_linearSolver),
            JacobiScaling = parsed.GetValue(_jacobiScaling),
            LineSearch = parsed.GetValue(_lineSearch),
            Step = parsed.GetValue(_step),
            Singular = parsed.GetValue(_singular),
            Loss = parsed.GetValue(_loss) ?? Loss.None,
            LossScale = parsed.GetValue(_lossScale),
            ConstraintMethod = parsed.GetValue(_constraints) ?? ConstraintMethod.AugmentedLagrangian,
            Snoop = parsed.GetValue(_snoop),
            Significance = parsed.GetValue(_significance),
            VarianceComponents = parsed.GetValue(_varianceComponents),
            Stop = parsed.GetValue(_stop),
            Tolerance = parsed.GetValue(_tolerance),
            TargetCost = parsed.GetValue(_targetCost),
        };
        RunSettings settings = Checked(_limits.Apply(parsed, given));
        return isBundle ? BundleJob.WithDefaults(settings) : settings;
    }
}
