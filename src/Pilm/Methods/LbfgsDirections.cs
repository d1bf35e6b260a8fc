using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Methods;

/// <summary>
/// Nocedal's two-loop recursion, started from the diagonal of JᵀJ. Its memory is a mark, then the last few
/// points and gradients.
/// </summary>
internal sealed class LbfgsDirections : IDirections
{
    private const int Pairs = 10;

    public double Trust => 1e-4;

    public Descent? From(Problem problem, SolverState state)
    {
        var (gradient, diagonal) = JacobianRows.Sums(problem, state.X);
        if (!double.IsFinite(Vector.Dot(gradient, gradient)))
            return null;
        double[][] visited = [.. state.Memory.Skip(1).Chunk(state.X.Length).TakeLast(2 * Pairs), state.X, gradient];
        var pairs = Enumerable
            .Range(1, visited.Length / 2 - 1)
            .Select(k =>
                (
                    Moved: Vector.Along(visited[2 * k], -1, visited[2 * k - 2]),
                    Turned: Vector.Along(visited[2 * k + 1], -1, visited[2 * k - 1])
                )
            )
            .Select(pair => (pair.Moved, pair.Turned, Curvature: Vector.Dot(pair.Moved, pair.Turned)))
            .Where(pair => pair.Curvature > 0)
            .ToList();

        double[] direction = Vector.Scaled(-1, gradient),
            shares = new double[pairs.Count],
            softness = Array.ConvertAll(diagonal, entry => entry > 0 ? 1 / entry : 0);
        for (int k = pairs.Count - 1; k >= 0; k--)
            direction = Vector.Along(
                direction,
                -(shares[k] = Vector.Dot(pairs[k].Moved, direction) / pairs[k].Curvature),
                pairs[k].Turned
            );
        double scale = pairs is [.., var last]
            ? last.Curvature / Vector.Dot(last.Turned, Vector.Times(softness, last.Turned))
            : 1;
        direction = Vector.Scaled(scale, Vector.Times(softness, direction));
        foreach (var ((moved, turned, curvature), share) in pairs.Zip(shares))
            direction = Vector.Along(direction, share - Vector.Dot(turned, direction) / curvature, moved);
        return new Descent(direction, gradient, 0, [0, .. visited.SelectMany(vector => vector)]);
    }
}
