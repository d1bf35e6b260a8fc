using Pilm;

// Four corners of a house, digitised to a decimetre. The house has right angles.
var problem = new LeastSquaresProblem();
(double X, double Y)[] digitised = [(0.1, -0.05), (12.0, 0.12), (11.85, 8.1), (-0.1, 7.9)];
Variable[] corners = Array.ConvertAll(digitised, at => problem.AddVariable(at.X, at.Y));
foreach (var (corner, at) in corners.Zip(digitised))
    problem.AddResidual(new Seen(at.X, at.Y), [corner], Noise.Sigma(0.1));
for (int i = 0; i < 3; i++)
    problem.AddConstraint(new RightAngle(), [corners[i], corners[i + 1], corners[(i + 2) % 4]], tolerance: 1e-4);

Solution solution = problem.Solve();
Console.WriteLine(solution);
foreach (Variable corner in corners)
    Console.WriteLine($"{solution[corner][0]:0.000}, {solution[corner][1]:0.000}");
return solution.IsUsable ? 0 : 1;

internal readonly record struct Seen(double X, double Y) : IResidual
{
    public static int Count => 2;

    public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
        where T : struct, IReal<T>
    {
        residuals[0] = x[0] - X;
        residuals[1] = x[1] - Y;
    }
}

/// <summary>At the second of three points.</summary>
internal readonly struct RightAngle : IResidual
{
    public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
        where T : struct, IReal<T> => residuals[0] = (x[0] - x[2]) * (x[4] - x[2]) + (x[1] - x[3]) * (x[5] - x[3]);
}
