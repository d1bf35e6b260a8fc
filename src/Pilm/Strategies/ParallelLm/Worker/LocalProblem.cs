using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Sparse;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.ParallelLm;

/// <summary>Asks a block to relinearise locally.</summary>
/// <param name="Mu">The damping to begin with.</param>
/// <param name="MinModelError">How far the model must have missed the cost at a variable to make it a seed.</param>
internal readonly record struct RelinearisationRequest(double Mu, double MinModelError);

/// <summary>
/// The surroundings of the few variables of a block at which the linear model failed. Near the minimum they alone
/// still move, and iterating on them with all else held costs a small share of iterating on everything.
/// </summary>
/// <param name="part">Its terms, with its free variables first.</param>
/// <param name="freeCount">How many of those there are.</param>
/// <param name="blockOffset">Where each of the block's variables starts in its vectors.</param>
internal sealed class LocalProblem(Subproblem part, int freeCount, int[] blockOffset)
{
    // On at most a tenth of the block, this costs no more than one iteration on the whole.
    private const int MaxIterations = 10;

    /// <summary>Moves its variables within the block's values, and returns by how much that changed the fit.</summary>
    public Fit Relax(double[] blockX, double mu)
    {
        IMethod method = CreateMethod();
        double[] x = Values.Gather(blockX, blockOffset, part.Variables);
        var (start, state) = method.Start(new Iterate(x, default) { Mu = mu }, StartKind.Folding);
        Iterate at = method.Descend(start, state, MaxIterations);

        Values.Scatter(at.X, blockOffset, part.Variables, blockX);
        return at.Fit - start.Fit;
    }

    // PILM itself, on one block that is called directly.
    private IMethod CreateMethod()
    {
        int[] sizes = Array.ConvertAll(part.Variables, v => blockOffset[v + 1] - blockOffset[v]);
        var node = new TreeNode(
            Index: 0,
            Parent: null,
            sizes,
            Own: freeCount,
            Separator: 0,
            Children: [],
            ChildSeparators: [],
            part.Batches
        );
        var workers = new LocalTeam([new HelmertSpec(node)], threads: 1);
        int[] offset = Indices.Starts(sizes);
        var team = new BlockTeam(offset, [new WorkerMap(Indices.Identity(sizes.Length), freeCount, [])], workers);

        int unknowns = offset[freeCount];
        return PilmStrategy.Direct.Compose(team, HelmertTeam.Solver(workers), Convergence.For(unknowns), unknowns);
    }
}
