using Pilm.Linear;
using Pilm.Strategies;
using Pilm.Strategies.Central;
using Pilm.Strategies.CliqueTrees;
using Pilm.Strategies.ParallelLm;
using Pilm.Strategies.Ring;

namespace Pilm.Jobs;

/// <summary>Every strategy. A member of <see cref="Strategy"/> that is missing here does not compile.</summary>
internal static class StrategyList
{
    /// <summary>Each with its default options.</summary>
    public static IEnumerable<(Strategy Name, IStrategy Strategy)> All =>
        Enum.GetValues<Strategy>().Select(name => (name, Create(new RunSettings { Strategy = name })));

    public static IStrategy Create(RunSettings settings) =>
        settings.Strategy switch
        {
            Strategy.Pilm => new PilmStrategy(Preset(settings), BlockOptions(settings)),
            Strategy.Lm => new LevenbergMarquardtStrategy(Linear(settings), settings.Paper),
            Strategy.CliqueTree => new CliqueTreeStrategy(settings.Blocks, settings.Paper),
            Strategy.Cgn => new RingStrategy(Ring(settings, RingMode.Cyclic), settings.Paper),
            Strategy.Ign => new RingStrategy(Ring(settings, RingMode.Incremental), settings.Paper),
            Strategy.GaussNewton => new GaussNewtonStrategy(Linear(settings), Search(settings)),
            Strategy.Newton => new NewtonStrategy(Linear(settings), Search(settings)),
            Strategy.Dogleg => new DoglegStrategy(Linear(settings)),
            Strategy.Lbfgs => new LbfgsStrategy(Search(settings)),
        };

    private static PilmPreset Preset(RunSettings settings) => settings.Paper ? PilmPreset.Published : PilmPreset.Tuned;

    private static PilmOptions BlockOptions(RunSettings settings) =>
        new()
        {
            Blocks = settings.Blocks,
            Overlap = settings.Overlap,
            Inner = settings.Inner,
            Cut = settings.Cut,
            MuRule = settings.MuRule,
            MuFactor = settings.MuFactor,
            MuExponent = settings.MuExponent,
        };

    private static LinearOptions Linear(RunSettings settings) =>
        new(
            settings.LinearSolver ?? LinearSolver.SparseCholesky,
            settings.JacobiScaling ? DampingScale.Jacobi : DampingScale.Uniform
        );

    private static LineSearchOptions Search(RunSettings settings) => new(settings.LineSearch, settings.Step);

    private static RingOptions Ring(RunSettings settings, RingMode mode) =>
        new(mode, settings.Blocks, Search(settings), settings.Singular);
}
