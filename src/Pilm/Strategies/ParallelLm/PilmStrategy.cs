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

    public Setting[] Settings => [Setting.Inner, Setting.Overlap, Setting.MuRule, Setting.MuFactor, Setting.MuExponent];

    public StopRule DefaultStopRule => preset.StopRule;

    private InnerSolver Inner => options.Inner ?? preset.Inner;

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
        if (options.Overlap > 0 && Inner == InnerSolver.FixedPoint)
        {
            check.ReportIneffective(
                $"{check.Name(Setting.Overlap)} needs {check.Name(Setting.Inner)} cg; "
                    + "the fixed-point iteration works on disjoint blocks."
            );
        }
    }

    public void Register(Codec codec)
    {
        codec.AddWorker("block", Block.Read);
        BlockMessages.Register(codec);
    }

    public MethodSetup SetUp(Problem problem, Convergence convergence, IWorkerHost host)
    {
        int blockCount = options.Blocks ?? BlockCount.For(problem);
        var (layout, blocks) = BlockCutter.Cut(problem, blockCount, Overlap, host.Threads);
        var team = new BlockTeam(layout, host.StartWorkers(TeamKind.Blocks, blocks));
        return new MethodSetup(Compose(team, convergence, problem.UnknownCount), blocks.Length);
    }

    public PilmMethod Compose(BlockTeam team, Convergence convergence, int unknowns)
    {
        IInnerSolver inner = Inner switch
        {
            InnerSolver.Cg => new ConjugateGradients(),
            InnerSolver.FixedPoint => preset.FixedPoint,
        };
        IDampingRule damping = MuRule switch
        {
            MuRule.Adaptive => new AdaptiveDamping(),
            MuRule.Paper => new HalvingDamping(),
            MuRule.Coupling => new CouplingDamping(options.MuFactor),
            MuRule.Gradient => new GradientDamping(options.MuFactor, options.MuExponent),
        };
        LocalRules? local = MuRule == MuRule.Adaptive ? new LocalRules(convergence, unknowns) : null;
        return new PilmMethod(team, new PilmParts(inner, damping, preset.LineSearch, local), convergence, unknowns);
    }
}
