using System.Runtime.CompilerServices;
using Pilm.Methods;
using Pilm.Model;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Blocks;

/// <summary>When a block iterates on its patch.</summary>
/// <param name="Mu">The damping to begin with.</param>
/// <param name="LeastMiss">How far the linear model must have missed the cost at a variable to make it a seed; 0 asks for no patch.</param>
internal readonly record struct PatchRequest(double Mu, double LeastMiss);

/// <summary>
/// The surroundings of the few variables of a block at which the linear model failed. Near the minimum they alone
/// still move, and iterating on them with all else held costs a small share of iterating on everything.
/// </summary>
internal sealed class Patch
{
    private const int VariablesPerSeed = 1000,
        Layers = 3,
        Iterations = 10;

    // A variable that meets most terms, like a common scale, would make the patch the whole block.
    private const double MostOfVariables = 0.1,
        MostOfTerms = 0.25;

    private readonly int[] _offset,
        _variables;
    private readonly Block _block;

    private Patch(TermBatch[] batches, int[] offset, int[] free, int[][] terms)
    {
        int[] local = Indices.Filled(offset.Length - 1, -1);
        List<int> variables = [.. free];
        for (int i = 0; i < free.Length; i++)
            local[free[i]] = i;
        for (int b = 0; b < batches.Length; b++)
            batches[b].NumberNewVariables(terms[b], variables, local);

        (_offset, _variables) = (offset, [.. variables]);
        TermBatch[] own = [.. batches.Zip(terms, (batch, chosen) => batch.Select(chosen, local))];
        _block = new Block(
            Array.ConvertAll(_variables, v => offset[v + 1] - offset[v]),
            free.Length,
            free.Length,
            [],
            own,
            Array.ConvertAll(own, batch => batch.Count)
        );
    }

    /// <summary>Null if no variable stands out, or the patch would not be small.</summary>
    /// <param name="batches">The block's terms.</param>
    /// <param name="offset">Where each of its variables starts.</param>
    /// <param name="numbering">Says which of them it owns.</param>
    /// <param name="misses">For each, how far the linear model missed the cost there.</param>
    /// <param name="leastMiss">Smaller misses make no seed.</param>
    public static Patch? Around(
        TermBatch[] batches,
        int[] offset,
        BlockNumbering numbering,
        double[] misses,
        double leastMiss
    )
    {
        int[] owned = numbering.Owned,
            seeds =

            [
                .. Array
                    .FindAll(owned, v => misses[v] > leastMiss)
                    .OrderByDescending(v => misses[v])
                    .Take(owned.Length / VariablesPerSeed),
            ];
        if (seeds.Length == 0)
            return null;

        bool[] near = Marks(seeds, misses.Length);
        for (
            int layer = 0;
            layer < Layers
                && Widen(batches, near) is var wider
                && wider.AsSpan().Count(true) <= MostOfVariables * owned.Length;
            layer++
        )
            near = wider;

        // No term may change in two blocks at once, so whatever shares one with another block's variable stays.
        bool[] stays = Widen(
            batches,
            Marks(Array.FindAll(numbering.Shared, v => numbering.OwnedMask[offset[v]] == 0), misses.Length)
        );
        int[] free = Array.FindAll(owned, v => near[v] && !stays[v]);
        bool[] moves = Marks(free, misses.Length);
        int[][] terms = Array.ConvertAll(batches, batch => TermsAt(batch, moves));
        return free.Length > 0 && terms.Sum(chosen => chosen.Length) <= MostOfTerms * batches.Sum(batch => batch.Count)
            ? new Patch(batches, offset, free, terms)
            : null;
    }

    /// <summary>Moves the patch within the block's values, and returns by how much that changed the fit.</summary>
    public Fit Relax(double[] x, double mu)
    {
        var layout = new BlockLayout(
            Indices.Starts(_block.Sizes),
            [new BlockMap(Indices.Identity(_variables.Length), _block.Owned, [], [])],
            0
        );
        var method = new PilmMethod(
            new BlockSystem(layout, new LocalTeam([_block], 1)),
            new RunSettings(),
            layout.Offset[_block.Owned]
        );
        SolverState start =
                method.Enter(new SolverState { X = Values.Gather(x, _offset, _variables) }) with
                {
                    Mu = mu,
                },
            state = start;
        for (int iteration = 0; iteration < Iterations && state.Status == Status.Running; iteration++)
            state = method.Step(state).State;
        Values.Scatter(state.X, _offset, _variables, x);
        return state.Fit - start.Fit;
    }

    private static bool[] Marks(int[] variables, int count)
    {
        var marks = new bool[count];
        foreach (int v in variables)
            marks[v] = true;
        return marks;
    }

    private static bool[] Widen(TermBatch[] batches, bool[] marks)
    {
        bool[] wider = [.. marks];
        foreach (TermBatch batch in batches.Where(batch => batch.Kind.Arity > 1))
        {
            foreach (int term in TermsAt(batch, marks))
            foreach (int v in batch.VariablesOf(term))
                wider[v] = true;
        }
        return wider;
    }

    [MethodImpl(Hot)]
    private static int[] TermsAt(TermBatch batch, bool[] marks)
    {
        List<int> terms = [];
        int[] variables = batch.Variables;
        for (int at = 0, arity = batch.Kind.Arity; at < variables.Length; at++)
            if (marks[variables[at]] && (terms.Count == 0 || terms[^1] != at / arity))
                terms.Add(at / arity);
        return [.. terms];
    }
}
