using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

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

    public void Register(Codec codec)
    {
        codec.AddWorker("block", Block.Read);
        codec.AddWorker("helmert", HelmertSpec.Read);
        BlockMessages.Register(codec);
        SchwarzMessages.Register(codec);
        HelmertMessages.Register(codec);
    }

    public MethodSetup SetUp(Problem problem, Convergence convergence, IWorkerHost host)
    {
        int unknowns = problem.UnknownCount;
        int maxBlocks = BlocksFor(problem);
        InnerSolver inner = InnerFor(problem);
        if (inner == InnerSolver.Direct)
        {
            var tree = new HelmertTeam(problem, maxBlocks, host);
            IMethod exact = Compose(tree.Blocks, tree.StepSolver, convergence, unknowns, tree.HasChain);
            return new MethodSetup(exact, tree.BlockCount, tree);
        }

        CutRule cut = inner == InnerSolver.FixedPoint ? options.Cut ?? CutRule.Pairwise : CutRule.Plain;
        var team = new SchwarzTeam(problem, maxBlocks, Overlap, host, cut);
        IInnerSolver iteration = inner == InnerSolver.Cg ? new ConjugateGradients() : preset.FixedPoint;
        IMethod method = Compose(team.Blocks, Iterate, convergence, unknowns, triesDampedFirst: team.BlockCount > 1);
        return new MethodSetup(method, team.BlockCount);

        InnerResult Iterate(BlockDamping damping, InnerTolerance tolerance) =>
            iteration.Solve(team.Damped(damping), tolerance);
    }

    public int BlocksFor(Problem problem) =>
        options.Blocks
        ?? (
            InnerFor(problem) == InnerSolver.Direct
                ? BlockCount.ForElimination(problem)
                : BlockCount.ForIteration(problem)
        );

    /// <summary>On the run's own blocks, and with the very workers that a direct run has.</summary>
    public INormalSystem StartNormals(Problem problem, IWorkerHost host)
    {
        int maxLeaves = InnerFor(problem) == InnerSolver.Direct ? int.MaxValue : BlockCount.ForElimination(problem);
        return new HelmertTeam(problem, BlocksFor(problem), host, maxLeaves);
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
