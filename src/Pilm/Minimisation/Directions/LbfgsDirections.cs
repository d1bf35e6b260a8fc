using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>The last few points with their gradients, the oldest first.</summary>
internal sealed record LbfgsHistory((double[] X, double[] Gradient)[] Visits) : IMethodState<LbfgsHistory>
{
    // A zero went first, since the numbers were never empty.
    public static LbfgsHistory? FromEarlier(double[] numbers, int valueCount) => Of(numbers[1..], valueCount);

    /// <summary>From each point and its gradient in turn. Null if they are not of this length.</summary>
    public static LbfgsHistory? Of(double[] vectors, int length) =>
        length > 0 && vectors.Length % (2L * length) == 0
            ? new([.. vectors.Chunk(length).Chunk(2).Select(visit => (visit[0], visit[1]))])
            : null;
}

/// <summary>Nocedal's two-loop recursion, started from the diagonal of JᵀJ.</summary>
internal sealed class LbfgsDirections(Problem problem) : IDirections<LbfgsHistory>
{
    // The usual memory; more pairs cost more than they gain.
    private const int MaxPairs = 10;

    public LbfgsHistory Initial { get; } = new([]);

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
