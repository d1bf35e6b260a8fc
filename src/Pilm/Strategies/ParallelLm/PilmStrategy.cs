using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>PILM, ready to run.</summary>
internal sealed record PilmSetup(
    Manifest Manifest,
    ResidentTeam Team,
    Func<Convergence, IMethod> Compose,
    Convergence First,
    int Blocks
) : ResidentSetup(Team, Compose, First, Blocks)
{
    /// <summary>Set if it iterates on the separator tree, which then also serves the statistics.</summary>
    public HelmertTeam? Tree { get; init; }
}

/// <summary>Cuts a problem into blocks, starts a worker for each, and composes the method that drives them.</summary>
internal sealed class PilmStrategy(PilmPreset preset, PilmOptions options) : IStrategy
{
    // Enough for conjugate gradients to need only a few rounds where errors are local.
    private const int DefaultOverlap = 2;

    // Long before this, every block reaches across its neighbours.
    private const int MaxOverlap = 20;

    // A problem counts as anchored if it has a direct observation for every so many unknowns.
    private const int UnknownsPerAnchor = 4;

    /// <summary>Exact elimination on as many blocks as suit the problem.</summary>
    public static PilmStrategy Direct { get; } = new(PilmPreset.Tuned, new PilmOptions { Inner = InnerSolver.Direct });

    public Setting[] Settings => [Setting.Inner, Setting.Overlap, Setting.MuRule, Setting.MuFactor, Setting.MuExponent];

    public FactorHome FactorHome => FactorHome.Workers;

    public StopRule DefaultStopRule => preset.StopRule;

    private InnerSolver? Inner => options.Inner ?? preset.Inner;

    private MuRule MuRule => options.MuRule ?? preset.MuRule;

    private int Overlap => Inner == InnerSolver.FixedPoint ? 0 : options.Overlap ?? DefaultOverlap;

    public void Check(OptionCheck check)
    {
        check.RequireDefined(Setting.Inner, options.Inner);
        check.RequireDefined(Setting.MuRule, options.MuRule);
        check.Require(
            options.Overlap is null or (>= 0 and <= MaxOverlap),
            Setting.Overlap,
            options.Overlap,
            $"a whole number from 0 to {MaxOverlap}"
        );
        check.RequirePositive(Setting.MuFactor, options.MuFactor);
        check.RequireShare(Setting.MuExponent, options.MuExponent);

        string muRule = check.Name(Setting.MuRule);
        if (MuRule == MuRule.Coupling)
            check.Require(
                options.MuFactor is not <= 1,
                Setting.MuFactor,
                options.MuFactor,
                $"greater than 1 with {muRule} coupling"
            );
        if (options.MuFactor is not null && MuRule is not (MuRule.Coupling or MuRule.Gradient))
            check.ReportIneffective($"{check.Name(Setting.MuFactor)} needs {muRule} coupling or gradient.");
        if (options.MuExponent is not null && MuRule != MuRule.Gradient)
            check.ReportIneffective($"{check.Name(Setting.MuExponent)} needs {muRule} gradient.");
        if (MuRule == MuRule.Coupling && Inner == InnerSolver.Direct)
            check.ReportIneffective($"{muRule} coupling needs {check.Name(Setting.Inner)} cg or fixed-point.");
        if (options.Overlap > 0 && Inner is InnerSolver.FixedPoint or InnerSolver.Direct)
        {
            check.ReportIneffective(
                $"{check.Name(Setting.Overlap)} needs {check.Name(Setting.Inner)} cg; "
                    + "the others work on disjoint blocks."
            );
        }
    }

    public MethodSetup SetUp(Problem problem, Convergence convergence, IWorkerHost host)
    {
        // A program's problem is looked at after every step.
        bool leavesValues = host.StoresSlices && problem.General is null;
        InnerSolver inner = InnerFor(problem);
        if (inner == InnerSolver.Direct)
            return SetUp(StartTree(problem, host), convergence, leavesValues);
        CutRule cut = inner == InnerSolver.FixedPoint ? options.Cut ?? CutRule.Pairwise : CutRule.Plain;
        return SetUp(SchwarzTeam.Start(problem, BlocksFor(problem), Overlap, host, cut), convergence, leavesValues);
    }

    /// <summary>Goes on with the workers of an earlier master.</summary>
    public PilmSetup Adopt(AdoptedTeam team, Convergence convergence) =>
        team.Manifest is TreeManifest tree
            ? SetUp(new HelmertTeam(tree, team.Workers), convergence, leavesValues: true)
            : SetUp(new SchwarzTeam((SchwarzManifest)team.Manifest, team.Workers), convergence, leavesValues: true);

    public int BlocksFor(Problem problem) =>
        options.Blocks
        ?? (
            InnerFor(problem) == InnerSolver.Direct
                ? BlockCount.ForElimination(problem)
                : BlockCount.ForIteration(problem)
        );

    /// <summary>The separator tree over the run's own cut, which is made here unless it is given.</summary>
    public HelmertTeam StartTree(Problem problem, IWorkerHost host, Partition? cut = null)
    {
        int blocks = BlocksFor(problem);
        int maxLeaves = InnerFor(problem) == InnerSolver.Direct ? blocks : BlockCount.ForElimination(problem);
        var ordered = new OrderedProblem(problem, host.Threads);
        var tree = SeparatorTree.Over(ordered, _ => cut ?? Partition.Of(ordered, blocks), maxLeaves, host.Threads);
        return new HelmertTeam(tree, host);
    }

    public IMethod Compose(
        BlockTeam team,
        StepSolver inner,
        Convergence convergence,
        int unknowns,
        bool hasChain = false,
        bool triesDampedFirst = false
    )
    {
        var steps = new BlockSteps(team, inner, preset.LineSearch, convergence, unknowns);
        LevenbergMarquardtRule rule = MuRule switch
        {
            MuRule.Adaptive => new AdaptiveDamping(steps, convergence, hasChain, triesDampedFirst),
            MuRule.Paper => new HalvingDamping(steps, convergence),
            MuRule.Coupling => ProvenDamping.Coupling(steps, convergence, options.MuFactor),
            MuRule.Gradient => ProvenDamping.Gradient(steps, convergence, options.MuFactor, options.MuExponent),
        };
        return TrustRegionMinimiser.With(rule);
    }

    private PilmSetup SetUp(HelmertTeam tree, Convergence first, bool leavesValues)
    {
        // The steps along a chain go back to the values that they began at.
        bool hasChain = tree.Manifest.HasChain;
        tree.Blocks.LeavesValues = leavesValues && tree.BlockCount > 1 && !hasChain;
        return new PilmSetup(tree.Manifest, tree.Workers, MethodFor, first, tree.BlockCount) { Tree = tree };

        IMethod MethodFor(Convergence convergence) =>
            Compose(tree.Blocks, tree.StepSolver, convergence, tree.Manifest.Outline.UnknownCount, hasChain);
    }

    private PilmSetup SetUp(SchwarzTeam team, Convergence first, bool leavesValues)
    {
        bool isCut = team.BlockCount > 1;
        team.Blocks.LeavesValues = leavesValues && isCut;
        IInnerSolver iteration = Inner == InnerSolver.FixedPoint ? preset.FixedPoint : new ConjugateGradients();
        return new PilmSetup(team.Manifest, team.Workers, MethodFor, first, team.BlockCount);

        IMethod MethodFor(Convergence convergence) =>
            Compose(team.Blocks, Iterate, convergence, team.Manifest.Outline.UnknownCount, triesDampedFirst: isCut);

        InnerResult Iterate(BlockDamping damping, InnerTolerance tolerance) =>
            iteration.Solve(team.Damped(damping), tolerance);
    }

    // Where most variables are observed directly, an error dies out within a few neighbours, and conjugate gradients
    // need a few rounds. Elsewhere it spans the problem, and their rounds would grow with its size.
    private InnerSolver InnerFor(Problem problem)
    {
        if (Inner is InnerSolver chosen)
            return chosen;
        bool isCut = (options.Blocks ?? BlockCount.ForIteration(problem)) > 1;
        long anchors = problem.Batches.Where(batch => batch.Kind.Arity == 1).Sum(batch => batch.RowCount);
        bool isAnchored = UnknownsPerAnchor * anchors >= problem.UnknownCount;
        bool isImplied = options.Overlap is not null || MuRule == MuRule.Coupling;
        return isImplied || (isAnchored && isCut) ? InnerSolver.Cg : InnerSolver.Direct;
    }
}
