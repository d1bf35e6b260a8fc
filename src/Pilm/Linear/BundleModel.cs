using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Cholesky;

namespace Pilm.Linear;

/// <summary>
/// The Schur complement for a few cameras followed by many points in space, where each term joins one of each.
/// A front for every point would cost more than its arithmetic, so the points go straight into one dense matrix.
/// </summary>
internal sealed class BundleModel : LinearModel
{
    // Each share has a dense matrix of its own. Their number is fixed, so that no sum depends on the threads.
    private const int Shares = 4,
        MostCameraUnknowns = 1800;

    private readonly BundleShare[] _shares = new BundleShare[Shares];
    private readonly BlockMatrix _reduced;
    private readonly CholeskyFactor _factor;
    private readonly int _threads;

    private BundleModel(Problem problem, int cameras, int threads)
        : base(problem)
    {
        TermBatch terms = problem.Batches[0];
        int[] sizes = problem.Sizes[..cameras],
            order = Indices.Identity(cameras),
            pointOf = new int[terms.Count];
        List<int> pairs = [];
        for (int a = 0; a < cameras; a++)
        for (int b = 0; b < a; b++)
            pairs.AddRange(a, b);
        var graph = Problem.GraphOf([terms with { Variables = [.. pairs] }], cameras);
        _reduced = new BlockMatrix(graph, sizes, order);
        _factor = CholeskyFactor.Create(new FrontPlan(_reduced, SupernodeTree.Of(graph, sizes, order)), compact: false);
        _threads = threads;

        for (int term = 0; term < pointOf.Length; term++)
            pointOf[term] = terms.Variables[2 * term + 1];
        IndexLists byPoint = Indices.GroupByKey(pointOf, problem.VariableCount);
        int[] same = Indices.Identity(problem.VariableCount);
        for (int share = 0, first = cameras, end; share < Shares; share++, first = end)
        {
            for (end = first; end < byPoint.Count && byPoint.Start[end] * (long)Shares <= (share + 1L) * terms.Count; )
                end++;
            TermBatch own = terms.Select(byPoint.Items.AsSpan(byPoint.Start[first]..byPoint.Start[end]), same);
            _shares[share] = new BundleShare(this, own, first, byPoint.Start[first..(end + 1)], _reduced);
        }
    }

    /// <summary>Null for a problem of any other shape.</summary>
    public static BundleModel? For(Problem problem, int threads)
    {
        if (
            problem.Batches
                is not [{ Kind: { Sizes: [int size, BundleShare.Space], Rows: <= BundleShare.Space } } terms]
            || problem.IsFixed.Contains(true)
        )
            return null;
        int cameras = 0,
            firstPoint = problem.VariableCount;
        for (int at = 0; at < terms.Variables.Length; at += 2)
            (cameras, firstPoint) = (
                Math.Max(cameras, terms.Variables[at] + 1),
                Math.Min(firstPoint, terms.Variables[at + 1])
            );
        return
            cameras > 0
            && cameras <= firstPoint
            && (long)cameras * size <= MostCameraUnknowns
            && !problem.Sizes.AsSpan(0, cameras).ContainsAnyExcept(size)
            && !problem.Sizes.AsSpan(cameras).ContainsAnyExcept(BundleShare.Space)
            ? new BundleModel(problem, cameras, threads)
            : null;
    }

    public override Fit Evaluate(double[] x)
    {
        var fits = new Fit[Shares];
        Threads.For(Shares, _threads, share => fits[share] = Fit.Of([_shares[share].Terms], Problem.Offset, x));
        return fits.Aggregate((sum, fit) => sum + fit);
    }

    public override void Linearise(double[] x)
    {
        Array.Clear(Gradient);
        Array.Clear(Diagonal);
        Threads.For(Shares, _threads, share => _shares[share].Linearise(x));
        foreach (BundleShare share in _shares)
            share.AddCameras();
    }

    public override double[]? Solve(double[] shift)
    {
        var isDefinite = new bool[Shares];
        Threads.For(Shares, _threads, share => isDefinite[share] = _shares[share].Eliminate(shift));
        if (isDefinite.Contains(false))
            return null;

        var step = new double[shift.Length];
        Array.Clear(_reduced.Values);
        foreach (BundleShare share in _shares)
            share.AddReduced(step);
        if (!_factor.Factorise(_reduced, shift.AsSpan(0, _reduced.Dimension)))
            return null;
        _factor.Solve(step);
        Threads.For(Shares, _threads, share => _shares[share].SolvePoints(step));
        return step;
    }
}
