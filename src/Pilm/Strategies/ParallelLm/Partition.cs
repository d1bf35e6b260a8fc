using System.Numerics;
using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Partitioning;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Strategies.ParallelLm;

/// <summary>Which block each free variable falls to, however the blocks are joined later. None is empty.</summary>
internal sealed record Partition(int[] BlockOf, int Count)
{
    public static Partition Of(OrderedProblem problem, int maxBlocks)
    {
        int parts = Math.Clamp(maxBlocks, 1, Math.Max(1, problem.FreeCount));
        return WithoutEmptyParts(Partitioner.Partition(problem.Graph, parts), parts);
    }

    /// <summary>At most so many blocks, each made of those that the first bisections have kept together.</summary>
    public Partition MergedTo(int maxBlocks)
    {
        if (Count <= maxBlocks)
            return this;
        int merged = 1 << BitOperations.Log2((uint)maxBlocks);
        var mergedInto = new int[Count];
        Bisect(mergedInto, first: 0, merged);
        return new Partition(Indices.Gather(mergedInto, BlockOf), merged);

        static void Bisect(Span<int> blocks, int first, int count)
        {
            if (count == 1)
            {
                blocks.Fill(first);
                return;
            }
            Bisect(blocks[..(blocks.Length / 2)], first, count / 2);
            Bisect(blocks[(blocks.Length / 2)..], first + count / 2, count / 2);
        }
    }

    [MethodImpl(Hot)]
    public static Partition WithoutEmptyParts(int[] partOf, int parts)
    {
        var isUsed = new int[parts];
        foreach (int part in partOf)
            isUsed[part] = 1;
        int[] newNumber = Indices.Starts(isUsed);
        foreach (ref int part in partOf.AsSpan())
            part = newNumber[part];
        return new Partition(partOf, Math.Max(1, newNumber[^1]));
    }
}
