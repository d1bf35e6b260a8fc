using System.Runtime.CompilerServices;
using Pilm.Distribution;
using Pilm.Model;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Strategies.ParallelLm;

/// <summary>A problem's overlapping blocks, and what the master keeps of them.</summary>
/// <param name="Blocks">For the workers.</param>
/// <param name="Maps">For each block.</param>
/// <param name="Partition">What they have grown from.</param>
internal sealed record OverlappingBlocks(Block[] Blocks, WorkerMap[] Maps, Partition Partition);

/// <summary>Cuts a problem into overlapping blocks.</summary>
internal sealed class BlockCutter
{
    private readonly OrderedProblem _problem;
    private readonly int[] _ownerOf;
    private readonly IndexLists _owned;

    private BlockCutter(OrderedProblem problem, Partition plain, CutRule rule)
    {
        _problem = problem;
        (_ownerOf, int partCount) = rule == CutRule.Pairwise ? PairwiseCut.Near(plain, problem) : plain;
        _owned = Indices.GroupByKey(_ownerOf, partCount);
    }

    /// <param name="problem">What is cut.</param>
    /// <param name="blocks">The most blocks to make.</param>
    /// <param name="overlap">The layers of neighbours by which each reaches into the others.</param>
    /// <param name="threads">The result does not depend on it.</param>
    /// <param name="rule">Where the blocks may meet.</param>
    public static OverlappingBlocks Cut(
        Problem problem,
        int blocks,
        int overlap,
        int threads,
        CutRule rule = CutRule.Plain
    )
    {
        var ordered = new OrderedProblem(problem, threads);
        var partition = Partition.Of(ordered, blocks);
        var cutter = new BlockCutter(ordered, partition, rule);
        int count = cutter._owned.Count;

        var reaches = new Reach[count];
        Threads.For(count, threads, () =>
        {
            int[] lastReachedBy = Indices.Filled(problem.VariableCount, -1);
            return block => reaches[block] = cutter.Grow(block, overlap, lastReachedBy);
        });

        Solvers solvers = cutter.SolversOfVariables(reaches);
        var terms = Threads.Map(ordered.Shapes.Length, threads, b => cutter.Assign(ordered.Shapes[b], solvers.Blocks));
        var (links, isShared) = cutter.Link(reaches, solvers);

        var cut = new Block[count];
        var maps = new WorkerMap[count];
        Threads.For(count, threads, () =>
        {
            int[] local = Indices.Filled(problem.VariableCount, -1);
            return block =>
                (cut[block], maps[block]) = cutter.Extract(block, reaches[block], terms, links, isShared, local);
        });
        return new OverlappingBlocks(cut, maps, partition);
    }

    // Breadth first from the owned variables: the overlap, and one more layer that is only read.
    [MethodImpl(Hot)]
    private Reach Grow(int block, int overlap, int[] lastReachedBy)
    {
        List<int> variables = [.. _owned[block]];
        foreach (int v in variables)
            lastReachedBy[v] = block;
        int expanded = 0;
        for (int layer = 0; layer <= overlap; layer++)
        {
            int layerEnd = variables.Count;
            for (; expanded < layerEnd; expanded++)
            {
                foreach (int neighbour in _problem.Graph.Neighbours(variables[expanded]))
                {
                    if (lastReachedBy[neighbour] == block)
                        continue;
                    lastReachedBy[neighbour] = block;
                    variables.Add(neighbour);
                }
            }
        }
        return new Reach(variables, Solved: expanded);
    }

    private Solvers SolversOfVariables(Reach[] reaches)
    {
        int[] start = Indices.Starts(Array.ConvertAll(reaches, reach => reach.Solved));
        var variableAt = new int[start[^1]];
        var blockAt = new int[start[^1]];
        foreach (var (block, reach) in reaches.Index())
        {
            reach.Variables.CopyTo(0, variableAt, start[block], reach.Solved);
            blockAt.AsSpan(start[block], reach.Solved).Fill(block);
        }
        IndexLists positions = Indices.GroupByKey(variableAt, _problem.Sizes.Length);
        return new Solvers(positions with { Items = Indices.Gather(blockAt, positions.Items) }, positions, start);
    }

    // The owner of a term's lowest variable counts its cost. Every other block that solves for one of them needs it.
    [MethodImpl(Hot)]
    private AssignedTerms Assign(TermBatch batch, IndexLists solvers)
    {
        var counted = new List<int>?[_owned.Count];
        var others = new List<int>?[_owned.Count];
        int[] lastTermOf = Indices.Filled(_owned.Count, -1);
        int termCount = batch.Count;
        for (int term = 0; term < termCount; term++)
        {
            ReadOnlySpan<int> variables = batch.VariablesOf(term);
            int lowest = int.MaxValue;
            foreach (int v in variables)
                lowest = Math.Min(lowest, v);
            int counter = lowest < _problem.FreeCount ? _ownerOf[lowest] : 0;
            Add(counted, counter, term);
            foreach (int v in variables)
            {
                foreach (int block in solvers[v])
                {
                    if (lastTermOf[block] != term)
                        Add(others, block, term);
                }
            }
        }
        return new AssignedTerms(counted, others);

        [MethodImpl(Inline)]
        void Add(List<int>?[] lists, int block, int term)
        {
            lists[block] ??= [];
            lists[block]!.Add(term);
            lastTermOf[block] = term;
        }
    }

    // Whoever has a variable hears of it from every other block that solves for it.
    [MethodImpl(Hot)]
    private (LinkBuilder Links, bool[] IsShared) Link(Reach[] reaches, Solvers solvers)
    {
        var links = new LinkBuilder(reaches.Length);
        var isShared = new bool[_problem.Sizes.Length];
        for (int block = 0; block < reaches.Length; block++)
        {
            List<int> variables = reaches[block].Variables;
            for (int i = 0; i < variables.Count; i++)
            {
                int v = variables[i];
                ReadOnlySpan<int> solving = solvers.Blocks[v];
                for (int rank = 0; rank < solving.Length; rank++)
                {
                    if (solving[rank] == block)
                        continue;
                    links.Add(solvers.At(v, rank), new BlockVariable(block, i), isOwner: solving[rank] == _ownerOf[v]);
                    isShared[v] = true;
                }
            }
        }
        return (links, isShared);
    }

    private (Block, WorkerMap) Extract(
        int block,
        Reach reach,
        AssignedTerms[] terms,
        LinkBuilder links,
        bool[] isShared,
        int[] local
    )
    {
        int[] used = [.. Enumerable.Range(0, terms.Length).Where(b => terms[b].AreAnyIn(block))];
        int[][] own = Array.ConvertAll(used, b => terms[b].Of(block));
        var (part, sources) = _problem.Extract(used, own, [.. reach.Variables], local);
        int[] shared = Array.FindAll(Indices.Identity(reach.Variables.Count), i => isShared[part.Variables[i]]);

        int owned = _owned[block].Length;
        int[] sizes = Indices.Gather(_problem.Sizes, part.Variables);
        int[] counted = Array.ConvertAll(used, b => terms[b].Counted[block]?.Count ?? 0);
        var spec = new Block(block, sizes, owned, reach.Solved, shared, links.LinksOf(block), part.Batches, counted);
        int[] variables = Indices.Gather(_problem.Original, part.Variables);
        return (spec, new WorkerMap(variables, owned, sources));
    }

    /// <summary>A block's free variables, of which the first <paramref name="Solved"/> are owned or overlap.</summary>
    private sealed record Reach(List<int> Variables, int Solved);

    /// <param name="Blocks">For each variable, the blocks that solve for it.</param>
    /// <param name="Positions">Where it stands in each of them, with all blocks' solved variables end to end.</param>
    /// <param name="BlockStart">Where each block starts there.</param>
    private sealed record Solvers(IndexLists Blocks, IndexLists Positions, int[] BlockStart)
    {
        public BlockVariable At(int variable, int rank)
        {
            int block = Blocks[variable][rank];
            return new BlockVariable(block, Positions[variable][rank] - BlockStart[block]);
        }
    }

    /// <summary>For each block, the terms of one batch whose cost it counts, and the others that it needs.</summary>
    private sealed record AssignedTerms(List<int>?[] Counted, List<int>?[] Others)
    {
        public bool AreAnyIn(int block) => Counted[block] is not null || Others[block] is not null;

        public int[] Of(int block) => [.. Counted[block] ?? [], .. Others[block] ?? []];
    }
}
