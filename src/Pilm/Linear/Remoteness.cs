using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Graphs;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Linear;

/// <summary>How far some variables hang from what holds them, which decides how many digits they need.</summary>
internal enum Elongation : byte
{
    Compact,

    /// <summary>The problem reaches far, so more digits are taken wherever they come cheap.</summary>
    Deep,

    /// <summary>These very variables are much longer than wide, and get more digits at any price.</summary>
    Slender,
}

/// <summary>
/// How many terms lie between each free variable and the control. The normal matrix of a traverse of n legs has a
/// condition near n⁴: in double precision its redundancy numbers fail at 500 legs, and its factor at 10,000.
/// </summary>
internal sealed class Remoteness
{
    private const int Unreached = -1;

    // Up to this many hops, double precision leaves a redundancy number seven decimals.
    private const int MinDeepHops = 64;

    // A plane network has about as many levels as the root of its size, and a chain as many as its size.
    private const int MinSquaredLevelsPerVariable = 32;

    // From here on, bending is so soft that the least damping hinders it.
    private const int MinChainHops = 256;

    // Traverses and tunnels take 300 to 1,800, mostly on zeros that the extended factor skips. Fabrics take over 3,000.
    private const int MaxCheapFlopsPerUnknown = 2000;

    // About the widest band that is still that cheap.
    private const int MaxThinWidth = 16;

    private readonly int[] _hops;
    private readonly int _farthest;

    private Remoteness(int[] hops)
    {
        _hops = hops;
        _farthest = hops.Length == 0 ? 0 : hops.Max();
    }

    public Elongation OfAll => IsDeep ? ElongationOf(Indices.Identity(_hops.Length)) : Elongation.Compact;

    public bool HasChain => _farthest >= MinChainHops;

    /// <summary>Whether all of it is deep, and so narrow that its own terms make more digits cheap.</summary>
    public bool IsThin => IsDeep && _hops.Length <= (long)MaxThinWidth * _farthest;

    private bool IsDeep => _farthest >= MinDeepHops;

    /// <summary>Hops say nothing of the condition of a program's problem, which therefore counts as compact.</summary>
    public static Remoteness Of(OrderedProblem problem)
    {
        if (problem.Source.General is not null || problem.FreeCount == 0)
            return new Remoteness([]);

        // Only the largest sort of variable carries: neither a height nor an orientation holds a plane position.
        int largest = problem.Sizes[..problem.FreeCount].Max();
        bool[] carries = Array.ConvertAll(problem.Sizes, size => size == largest);
        return new Remoteness(Hops(problem.Graph, Anchored(problem.Shapes, problem.FreeCount, carries), carries));
    }

    public static FactorPrecision PrecisionFor(Elongation elongation, FrontPlan plan)
    {
        bool isCheap = plan.Flops <= (double)MaxCheapFlopsPerUnknown * plan.Dimension;
        bool isExtended = elongation == Elongation.Slender || (elongation == Elongation.Deep && isCheap);
        return isExtended ? FactorPrecision.Extended : FactorPrecision.Double;
    }

    /// <summary>
    /// The hops from the nearest source, through the vertices that carry. A part without a source counts them from its
    /// first vertex.
    /// </summary>
    [MethodImpl(Hot)]
    public static int[] Hops(Graph graph, bool[] isSource, bool[] carries)
    {
        int[] hops = Indices.Filled(graph.VertexCount, Unreached);
        var queue = new int[hops.Length];
        int reached = 0;
        for (int v = 0; v < hops.Length; v++)
        {
            if (isSource[v])
                Reach(v, 0);
        }
        for (int next = 0, root = 0; reached < hops.Length; next++)
        {
            for (; next == reached; root++)
                Reach(root, 0);
            foreach (int neighbour in carries[queue[next]] ? graph.Neighbours(queue[next]) : [])
                Reach(neighbour, hops[queue[next]] + 1);
        }
        return hops;

        [MethodImpl(Inline)]
        void Reach(int vertex, int count)
        {
            if (hops[vertex] != Unreached)
                return;
            hops[vertex] = count;
            queue[reached++] = vertex;
        }
    }

    /// <summary>For the variables that one factor eliminates. A separator passes none.</summary>
    public Elongation ElongationOf(int[] variables)
    {
        if (!IsDeep)
            return Elongation.Compact;
        var isLevel = new bool[_farthest + 1];
        foreach (int v in variables)
            isLevel[_hops[v]] = true;
        long levels = isLevel.AsSpan().Count(true);
        bool isSlender =
            levels >= MinDeepHops && levels * levels >= (long)MinSquaredLevelsPerVariable * variables.Length;
        return isSlender ? Elongation.Slender : Elongation.Deep;
    }

    // The variables that are observed alone, or beside a fixed one.
    [MethodImpl(Hot)]
    private static bool[] Anchored(TermBatch[] batches, int freeCount, bool[] carries)
    {
        var isAnchored = new bool[freeCount];
        foreach (TermBatch batch in batches)
        {
            int[] variables = batch.Variables;
            int arity = batch.Kind.Arity;
            for (int at = 0; at < variables.Length; at++)
            {
                if ((arity > 1 && variables[at] < freeCount) || !carries[variables[at]])
                    continue;
                foreach (int v in batch.VariablesOf(at / arity))
                {
                    if (v < freeCount)
                        isAnchored[v] = true;
                }
            }
        }
        return isAnchored;
    }
}
