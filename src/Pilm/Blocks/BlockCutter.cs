using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Partitioning;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Blocks;

/// <summary>Cuts a problem into overlapping blocks.</summary>
internal sealed class BlockCutter
{
    private readonly OrderedProblem _problem;
    private readonly int[] _part;
    private readonly IndexLists _owned;
    private readonly int _overlap;

    private BlockCutter(OrderedProblem problem, int blocks, int overlap)
    {
        (_problem, _overlap) = (problem, overlap);
        _part = Partitioner.Partition(problem.Graph, Math.Clamp(blocks, 1, Math.Max(1, problem.FreeCount)));
        _owned = Indices.GroupByKey(_part, CloseGaps(_part));
    }

    /// <summary>Makes at most <paramref name="blocks"/> blocks, each reaching <paramref name="overlap"/> layers of neighbours into the others.</summary>
    public static (BlockLayout Layout, Block[] Blocks) Cut(Problem problem, int blocks, int overlap, int threads)
    {
        var cutter = new BlockCutter(new OrderedProblem(problem, threads), blocks, overlap);
        var reaches = new Reach[cutter._owned.Count];
        Threads.For(reaches.Length, threads, () =>
        {
            var seenBy = new int[problem.VariableCount];
            return block => reaches[block] = cutter.Grow(block, seenBy);
        });

        IndexLists solvers = cutter.SolversOfVariables(reaches);
        var terms = new List<int>?[problem.Batches.Length][];
        Threads.For(terms.Length, threads, batch =>
            terms[batch] = cutter.Deal(cutter._problem.Batches[batch], solvers)
        );
        var (boundarySlot, boundaryLength) = cutter.NumberBoundary(reaches);

        var cut = new Block[reaches.Length];
        var maps = new BlockMap[reaches.Length];
        Threads.For(reaches.Length, threads, () =>
        {
            int[] local = Indices.Filled(problem.VariableCount, -1);
            return block =>
                (cut[block], maps[block]) = cutter.Extract(block, reaches[block], terms, boundarySlot, local);
        });
        return (new BlockLayout(problem.Offset, maps, boundaryLength), cut);
    }

    /// <summary>The block that <see cref="Cut"/> gives each free variable to.</summary>
    public static int[] BlockOfEachVariable(Problem problem, int blocks)
    {
        var cutter = new BlockCutter(new OrderedProblem(problem, 1), blocks, 0);
        var owners = new int[problem.VariableCount];
        foreach (var (v, block) in cutter._part.Index())
            owners[cutter._problem.Original[v]] = block;
        return owners;
    }

    private static int CloseGaps(int[] part)
    {
        if (part.Length == 0)
            return 1;
        var used = new int[part.Max() + 1];
        foreach (int p in part)
            used[p] = 1;
        int[] number = Indices.Starts(used);
        foreach (ref int p in part.AsSpan())
            p = number[p];
        return number[^1];
    }

    [MethodImpl(Hot)]
    private Reach Grow(int block, int[] seenBy)
    {
        List<int> variables = [.. _owned[block]];
        foreach (int v in variables)
            seenBy[v] = block + 1;
        int expanded = 0;
        for (int layer = 0; layer <= _overlap; layer++)
        {
            for (int end = variables.Count; expanded < end; expanded++)
            {
                foreach (int w in _problem.Graph.Neighbours(variables[expanded]))
                {
                    if (seenBy[w] == block + 1)
                        continue;
                    seenBy[w] = block + 1;
                    variables.Add(w);
                }
            }
        }
        return new Reach(variables, expanded);
    }

    private IndexLists SolversOfVariables(Reach[] reaches)
    {
        List<int> variables = new(reaches.Sum(reach => reach.Solved));
        foreach (Reach reach in reaches)
            variables.AddRange(CollectionsMarshal.AsSpan(reach.Variables)[..reach.Solved]);
        var blockAt = new int[variables.Count];
        for (int block = 0, at = 0; block < reaches.Length; at += reaches[block++].Solved)
            blockAt.AsSpan(at, reaches[block].Solved).Fill(block);
        IndexLists places = Indices.GroupByKey(CollectionsMarshal.AsSpan(variables), _problem.Sizes.Length);
        return places with { Items = Indices.Gather(blockAt, places.Items) };
    }

    // Two lists to a block: the terms whose cost it counts, and the others that it needs.
    [MethodImpl(Hot)]
    private List<int>?[] Deal(TermBatch batch, IndexLists solvers)
    {
        var lists = new List<int>?[2 * _owned.Count];
        int[] lastDealt = Indices.Filled(_owned.Count, -1);
        for (int term = 0, count = batch.Count; term < count; term++)
        {
            ReadOnlySpan<int> variables = batch.VariablesOf(term);
            int lowest = int.MaxValue;
            foreach (int v in variables)
                lowest = Math.Min(lowest, v);
            int counter = lowest < _part.Length ? _part[lowest] : 0;
            (lists[2 * counter] ??= []).Add(term);
            lastDealt[counter] = term;
            foreach (int v in variables)
            {
                foreach (int block in solvers[v])
                {
                    if (lastDealt[block] != term)
                        (lists[2 * block + 1] ??= []).Add(term);
                    lastDealt[block] = term;
                }
            }
        }
        return lists;
    }

    private (int[] Slot, int Length) NumberBoundary(Reach[] reaches)
    {
        int[] slot = Indices.Filled(_problem.Sizes.Length, -1);
        int length = 0;
        for (int block = 0; block < reaches.Length; block++)
        {
            foreach (int v in CollectionsMarshal.AsSpan(reaches[block].Variables)[_owned[block].Length..])
                if (slot[v] < 0)
                    (slot[v], length) = (length, length + _problem.Sizes[v]);
        }
        return (slot, length);
    }

    [MethodImpl(Hot)]
    private (Block, BlockMap) Extract(int block, Reach reach, List<int>?[][] terms, int[] boundarySlot, int[] local)
    {
        List<int> variables = reach.Variables,
            shared = [],
            slots = [],
            counted = [];
        for (int i = 0; i < variables.Count; i++)
        {
            int v = variables[i];
            local[v] = i;
            if (boundarySlot[v] < 0)
                continue;
            shared.Add(i);
            for (int k = 0; k < _problem.Sizes[v]; k++)
                slots.Add(boundarySlot[v] + k);
        }

        List<TermBatch> batches = [];
        for (int b = 0; b < terms.Length; b++)
        {
            int[] own = [.. terms[b][2 * block] ?? [], .. terms[b][2 * block + 1] ?? []];
            if (own.Length == 0)
                continue;
            if (_problem.FreeCount < local.Length)
                _problem.Batches[b].NumberNewVariables(own, variables, local);
            batches.Add(_problem.Batches[b].Select(own, local));
            counted.Add(terms[b][2 * block]?.Count ?? 0);
        }
        foreach (int v in variables)
            local[v] = -1;

        ReadOnlySpan<int> all = CollectionsMarshal.AsSpan(variables);
        int[] original = Indices.Gather(_problem.Original, all);
        int owned = _owned[block].Length;
        return (
            new Block(
                Indices.Gather(_problem.Sizes, all),
                owned,
                reach.Solved,
                [.. shared],
                [.. batches],
                [.. counted]
            ),
            new BlockMap(original, owned, Indices.Gather(original, CollectionsMarshal.AsSpan(shared)), [.. slots])
        );
    }

    /// <summary>A block's free variables, of which the first <paramref name="Solved"/> are owned or overlap.</summary>
    private sealed record Reach(List<int> Variables, int Solved);
}
