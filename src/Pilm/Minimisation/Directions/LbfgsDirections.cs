using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>The last few points with their gradients, the oldest first.</summary>
internal sealed record LbfgsHistory((double[] X, double[] Gradient)[] Visits) : IMethodState
{
    // A zero goes first, since a stored state is never empty.
    public StoredState Store() => new([0, .. Visits.SelectMany(visit => visit.X.Concat(visit.Gradient))]);

    public static LbfgsHistory Read(StoredState stored, int unknowns)
    {
        if ((stored.Numbers.Length - 1) % (2 * unknowns) != 0)
            throw StoredState.Foreign();
        var visits = stored.Numbers.Skip(1).Chunk(2 * unknowns);
        return new([.. visits.Select(both => (both[..unknowns], both[unknowns..]))]);
    }
}

/// <summary>Nocedal's two-loop recursion, started from the diagonal of JᵀJ.</summary>
internal sealed class LbfgsDirections(Problem problem) : IDirections<LbfgsHistory>
{
    // The usual memory; more pairs cost more than they gain.
    private const int MaxPairs = 10;

    public LbfgsHistory Initial { get; } = new([]);

    public LbfgsHistory Read(StoredState stored) => LbfgsHistory.Read(stored, problem.Start.Length);

    public (Descent, LbfgsHistory)? From(Iterate at, LbfgsHistory state)
    {
        var (gradient, diagonal) = JacobianRows.GradientAndDiagonal(problem, at.X);
        if (!double.IsFinite(Vector.Dot(gradient, gradient)))
            return null;

        // What was learnt under another set of active bounds would move unknowns that are now held.
        bool hasSameBounds =
            state.Visits is [.., var last]
            && Array.TrueForAll(problem.Bounds, bound =>
                bound.IsPassedBy(last.X[bound.Unknown]) == bound.IsPassedBy(at.X[bound.Unknown])
            );
        var history = new LbfgsHistory([.. state.Visits.TakeLast(hasSameBounds ? MaxPairs : 0), (at.X, gradient)]);
        double[] inverseDiagonal = Array.ConvertAll(diagonal, entry => entry > 0 ? 1 / entry : 0);
        double[] direction = TwoLoops(PairsOf(history), inverseDiagonal, gradient);
        return (new Descent(direction, gradient), history);
    }

    // A pair without positive curvature would make the approximation indefinite.
    private static List<CorrectionPair> PairsOf(LbfgsHistory history)
    {
        List<CorrectionPair> pairs = [];
        foreach (var (earlier, later) in history.Visits.Zip(history.Visits.Skip(1)))
        {
            double[] s = Vector.Difference(later.X, earlier.X);
            double[] y = Vector.Difference(later.Gradient, earlier.Gradient);
            double curvature = Vector.Dot(s, y);
            if (curvature > 0)
                pairs.Add(new CorrectionPair(s, y, curvature));
        }
        return pairs;
    }

    private static double[] TwoLoops(List<CorrectionPair> pairs, double[] inverseDiagonal, double[] gradient)
    {
        double[] direction = Vector.Scaled(-1, gradient);
        var alpha = new double[pairs.Count];
        for (int k = pairs.Count - 1; k >= 0; k--)
        {
            alpha[k] = Vector.Dot(pairs[k].S, direction) / pairs[k].Curvature;
            direction = Vector.Axpy(-alpha[k], pairs[k].Y, direction);
        }

        double gamma = 1;
        if (pairs is [.., var last])
            gamma = last.Curvature / Vector.Dot(last.Y, Vector.Times(inverseDiagonal, last.Y));
        direction = Vector.Scaled(gamma, Vector.Times(inverseDiagonal, direction));

        for (int k = 0; k < pairs.Count; k++)
        {
            double beta = Vector.Dot(pairs[k].Y, direction) / pairs[k].Curvature;
            direction = Vector.Axpy(alpha[k] - beta, pairs[k].S, direction);
        }
        return direction;
    }

    /// <summary>A step s, the change y of the gradient over it, and sᵀy.</summary>
    private sealed record CorrectionPair(double[] S, double[] Y, double Curvature);
}
