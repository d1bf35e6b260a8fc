using System.CommandLine;
using Pilm.Bundle;
using Pilm.Methods;

namespace Pilm.Cli.Commands;

internal enum Preset
{
    Paper,
}

/// <summary>The options that decide a result.</summary>
internal sealed class SettingsOptions
{
    private readonly Option<Strategy?> _strategy = Options.Choice<Strategy>(
        "--strategy",
        "The method. Default: pilm, and lm for a BAL file."
    );
    private readonly Option<Preset?> _preset = Options.Choice<Preset>(
        "--preset",
        "The strategy exactly as published, with the paper's parameters."
    );
    private readonly Option<int?> _blocks = Options.Whole(
        "--blocks",
        "The number of blocks, or of agents. The default depends on the problem alone.",
        1,
        100_000
    );
    private readonly Option<int?> _overlap = Options.Whole(
        "--overlap",
        "Layers of neighbours by which blocks overlap. Default: 2.",
        0,
        20
    );
    private readonly Option<InnerSolver?> _inner = Options.Choice<InnerSolver>(
        "--inner",
        "How the blocks' solves are joined. Default: cg."
    );
    private readonly Option<MuRule?> _muRule = Options.Choice<MuRule>(
        "--mu-rule",
        "How PILM sets its damping; coupling is C*|B|, gradient is c*|g|^delta. Default: adaptive."
    );
    private readonly Option<double?> _muFactor = Options.Number(
        "--mu-factor",
        "C (default 2) or c (default 1) of the rule for the damping."
    );
    private readonly Option<double?> _muExponent = Options.Number(
        "--mu-exponent",
        "delta of the gradient rule. Default: 0.5.",
        "a number above 0 and at most 1",
        value => value is > 0 and <= 1
    );
    private readonly Option<LinearSolver?> _linear = Options.Choice<LinearSolver>(
        "--linear-solver",
        "For lm, gauss-newton, newton and dogleg. Default: sparse-cholesky, and schur for a BAL file."
    );
    private readonly Option<bool> _jacobi = Options.Flag(
        "--jacobi-scaling",
        "For lm and dogleg: damp each unknown in proportion to its own weight."
    );
    private readonly Option<LineSearch?> _search = Options.Choice<LineSearch>(
        "--line-search",
        "For gauss-newton, newton, lbfgs, cgn and ign. Default: wolfe."
    );
    private readonly Option<double?> _step = Options.Number(
        "--step",
        "A fixed share of each step, in place of the line search.",
        "a number above 0 and at most 1",
        value => value is > 0 and <= 1
    );
    private readonly Option<SingularSums?> _singular = Options.Choice<SingularSums>(
        "--singular",
        "For cgn and ign: what an agent does with a singular Q. Default: pseudo-inverse."
    );
    private readonly Option<Loss?> _loss = Options.Choice<Loss>(
        "--loss",
        "A robust loss, which gives blunders less weight. Default: none."
    );
    private readonly Option<double?> _lossScale = Options.Number(
        "--loss-scale",
        "Where the loss sets in, in standard deviations."
    );
    private readonly Option<ConstraintMethod?> _constraints = Options.Choice<ConstraintMethod>(
        "--constraints",
        "How constraints are enforced. Default: augmented-lagrangian."
    );
    private readonly Option<bool> _snoop = Options.Flag(
        "--snoop",
        "Reject observations that fail their test, the worst first, and adjust again."
    );
    private readonly Option<double?> _significance = Options.Number(
        "--significance",
        "Of the test of one observation. Default: 0.001.",
        "a number from 1e-12 to 0.5",
        value => value is >= 1e-12 and <= 0.5
    );
    private readonly Option<bool> _variances = Options.Flag(
        "--variance-components",
        "Estimate a factor on the standard deviations of each kind of observation."
    );
    private readonly Option<StopRule?> _stop = Options.Choice<StopRule>(
        "--stop",
        "sigma stops once 68, 95 and 99.5 % of the residuals lie within 1, 2 and 3 sigma. Default: converged."
    );
    private readonly Option<double?> _tolerance = Options.Number(
        "--tolerance",
        "Converged once a step promises less than this share of the cost. Default: 1e-6, less for small problems."
    );
    private readonly Option<double?> _targetCost = Options.Number(
        "--target-cost",
        "Stop at this cost.",
        "a number of at least 0",
        value => value >= 0
    );

    public LimitOptions Limits { get; } = new();

    public Option[] All =>
        [
            _strategy,
            _preset,
            _blocks,
            _overlap,
            _inner,
            _muRule,
            _muFactor,
            _muExponent,
            _linear,
            _jacobi,
            _search,
            _step,
            _singular,
            _loss,
            _lossScale,
            _constraints,
            _snoop,
            _significance,
            _variances,
            _stop,
            _tolerance,
            _targetCost,
            .. Limits.All,
        ];

    public RunSettings Read(ParseResult parsed, bool isBundle)
    {
        RunSettings settings = Limits.Apply(
            parsed,
            new RunSettings
            {
                Strategy = parsed.GetValue(_strategy) ?? Strategy.Pilm,
                Paper = parsed.GetValue(_preset) is not null,
                Blocks = parsed.GetValue(_blocks),
                Overlap = parsed.GetValue(_overlap),
                Inner = parsed.GetValue(_inner),
                MuRule = parsed.GetValue(_muRule),
                MuFactor = parsed.GetValue(_muFactor),
                MuExponent = parsed.GetValue(_muExponent),
                LinearSolver = parsed.GetValue(_linear),
                JacobiScaling = parsed.GetValue(_jacobi),
                LineSearch = parsed.GetValue(_search),
                Step = parsed.GetValue(_step),
                Singular = parsed.GetValue(_singular),
                Loss = parsed.GetValue(_loss) ?? Loss.None,
                LossScale = parsed.GetValue(_lossScale),
                ConstraintMethod = parsed.GetValue(_constraints) ?? ConstraintMethod.AugmentedLagrangian,
                Snoop = parsed.GetValue(_snoop),
                Significance = parsed.GetValue(_significance),
                VarianceComponents = parsed.GetValue(_variances),
                Stop = parsed.GetValue(_stop),
                Tolerance = parsed.GetValue(_tolerance),
                TargetCost = parsed.GetValue(_targetCost),
            }
        );
        if (isBundle && parsed.GetValue(_strategy) is null)
            settings = settings with { Strategy = Strategy.Lm };
        return Conflict(settings) is { } conflict ? throw new InputException(conflict)
            : isBundle ? BundleJob.Suit(settings)
            : settings;
    }

    // An option that would do nothing is refused, not passed over.
    private static string? Conflict(RunSettings settings) =>
        settings switch
        {
            { Strategy: not Strategy.Pilm } when (settings.Inner, settings.MuRule, settings.Overlap) != default =>
                "--inner, --overlap and --mu-rule belong to --strategy pilm.",
            { Overlap: > 0 } when settings.InnerSolver == InnerSolver.FixedPoint =>
                "--overlap needs --inner cg; the fixed-point iteration works on disjoint blocks.",
            { MuFactor: not null, MuRule: not (MuRule.Coupling or MuRule.Gradient) } =>
                "--mu-factor needs --mu-rule coupling or gradient.",
            { MuFactor: <= 1, MuRule: MuRule.Coupling } =>
                $"--mu-factor is {settings.MuFactor}; with --mu-rule coupling it must be greater than 1.",
            { MuExponent: not null, MuRule: not MuRule.Gradient } => "--mu-exponent needs --mu-rule gradient.",
            {
                LinearSolver: not null,
                Strategy: not (Strategy.Lm or Strategy.GaussNewton or Strategy.Newton or Strategy.Dogleg)
            } => "--linear-solver belongs to lm, gauss-newton, newton and dogleg.",
            { LinearSolver: LinearSolver.DenseQr, Strategy: Strategy.Newton } =>
                "newton needs the Hessian, which a QR factorisation of the Jacobian does not give.",
            { JacobiScaling: true, Strategy: not (Strategy.Lm or Strategy.Dogleg) } =>
                "--jacobi-scaling belongs to lm and dogleg.",
            { Strategy: Strategy.Pilm or Strategy.Lm or Strategy.CliqueTree or Strategy.Dogleg }
                when (settings.LineSearch, settings.Step) != default =>
                "--line-search and --step belong to gauss-newton, newton, lbfgs, cgn and ign.",
            { LineSearch: not null, Step: not null } => "Give either --line-search or --step.",
            { Singular: not null } when !settings.IsRing => "--singular belongs to cgn and ign.",
            { LossScale: not null, Loss: Loss.None } => "--loss-scale needs --loss.",
            _ => null,
        };
}
