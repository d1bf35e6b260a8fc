using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Strategies.ParallelLm;

/// <summary>Where the blocks of a problem may meet.</summary>
internal enum CutRule
{
    /// <summary>Wherever the partitioner finds few edges.</summary>
    Plain,

    /// <summary>See <see cref="PairwiseCut"/>.</summary>
    Pairwise,
}

/// <summary>
/// Moves variables until no term touches three blocks. With P for the blocks' own part of JᵀJ, 2P − JᵀJ is then
/// positive semidefinite, so the fixed-point iteration converges under any damping. Variables that have mended a term
/// form a group, and move only together, so that no move undoes another.
/// </summary>
internal sealed class PairwiseCut
{
    // Where every mesh has a term, the blocks' corners must wander to the network's edge.
    private const int MaxPasses = 200;

    // A variable that is in every term allows no such cut, and would draw the whole problem into its block.
    private const int MaxGrowth = 2;

    // So many variables are factorised in milliseconds, whatever the other blocks hold.
    private const int HarmlessBlock = 1000;

    private readonly DisjointSets _groups;
    private readonly int[] _groupSize;
    private readonly int[] _blockOfGroup;

    // One from each block that the term in hand touches.
    private readonly List<int> _touched = [];

    private PairwiseCut(int[] blockOf)
    {
        _groups = new DisjointSets(blockOf.Length);
        _groupSize = Indices.Filled(blockOf.Length, 1);
        _blockOfGroup = [.. blockOf];
    }

    /// <summary>The plain cut itself, if no such cut lies near it.</summary>
    public static Partition Near(Partition plain, OrderedProblem problem)
    {
        var cut = new PairwiseCut(plain.BlockOf);
        TermBatch[] wide = Array.FindAll(problem.Shapes, batch => batch.Kind.Arity > 2);
        for (int pass = 0; pass < MaxPasses; pass++)
        {
            if (wide.Sum(cut.Mend) > 0)
                continue;
            int[] blockOf = [.. plain.BlockOf.Select((_, v) => cut._blockOfGroup[cut._groups.Find(v)])];
            int allowed = Math.Max(HarmlessBlock, MaxGrowth * LargestBlock(plain.BlockOf));
            return LargestBlock(blockOf) <= allowed ? Partition.WithoutEmptyParts(blockOf, plain.Count) : plain;
        }
        return plain;
    }

    private static int LargestBlock(int[] blockOf) =>
        blockOf.CountBy(block => block).Select(block => block.Value).DefaultIfEmpty().Max();

    // Returns the number of moves.
    private int Mend(TermBatch batch)
    {
        int moves = 0;
        for (int term = 0; term < batch.Count; term++)
        {
            while (TouchesThreeBlocks(batch.VariablesOf(term)))
            {
                int[] bySize = [.. _touched.OrderBy(group => _groupSize[group])];
                Move(bySize[0], into: bySize[1]);
                moves++;
            }
        }
        return moves;
    }

    private bool TouchesThreeBlocks(ReadOnlySpan<int> variables)
    {
        _touched.Clear();
        foreach (int v in variables)
        {
            bool isFixed = v >= _blockOfGroup.Length;
            if (!isFixed && !IsTouched(_blockOfGroup[_groups.Find(v)]))
                _touched.Add(_groups.Find(v));
        }
        return _touched.Count > 2;
    }

    private bool IsTouched(int block)
    {
        foreach (int group in _touched)
        {
            if (_blockOfGroup[group] == block)
                return true;
        }
        return false;
    }

    private void Move(int group, int into)
    {
        _groups.Join(group, into);
        int joined = _groups.Find(group);
        _groupSize[joined] = _groupSize[group] + _groupSize[into];
        _blockOfGroup[joined] = _blockOfGroup[into];
    }
}
