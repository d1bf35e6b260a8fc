using System.Globalization;
using Xunit.Abstractions;
using static Pilm.Real;

namespace Pilm.Tests.Library;

/// <summary>NIST's Statistical Reference Datasets for nonlinear regression, through the public API.</summary>
public class NistTests(ITestOutputHelper output)
{
    private const double CertifiedDigits = 11;

    [FactWith(Needs.SharedData)]
    public void The_defaults_reach_the_certified_values_and_standard_deviations() =>
        AssertCertified(new SolverOptions(), 8.95);

    [FactWith(Needs.SharedData)]
    public void A_finer_tolerance_gives_more_digits() =>
        AssertCertified(new SolverOptions { Tolerance = 1e-26 }, 10.65);

    private void AssertCertified(SolverOptions options, double meanDigits)
    {
        List<double> digits = [];
        foreach (string path in Directory.GetFiles(Path.Combine(Places.Data, "nist"), "*.dat").Order())
        {
            string name = Path.GetFileNameWithoutExtension(path);
            string[] lines = File.ReadAllLines(path);
            double[][] table =
            [
                .. lines[40..60]
                    .Where(line => line.TrimStart().StartsWith('b'))
                    .Select(line => Numbers(line.Split('=')[1])),
            ];
            foreach (int start in (int[])[0, 1])
            {
                var problem = new LeastSquaresProblem();
                Variable b = problem.AddVariable([.. table.Select(row => row[start])]);
                foreach (double[] row in lines[60..].Select(Numbers).Where(row => row.Length > 0))
                    problem.AddResidual(new Datum(name, row[0], row[1], row[^1]), [b]);
                Solution solution = problem.Solve(options);
                digits.Add(solution.IsUsable ? table.Zip(solution[b], (row, found) => Digits(row[2], found)).Min() : 0);
                output.WriteLine($"{name} from start {start + 1}: {digits[^1]:0.0} digits; {solution}");

                // The residuals of Lanczos1 are themselves rounding errors of double precision.
                if (digits[^1] < 4 || name == "Lanczos1")
                    continue;
                Assert.All(table.Index(), row =>
                    Assert.InRange(
                        Digits(
                            row.Item[3],
                            Math.Sqrt(solution.Covariance(b)[row.Index, row.Index]) * solution.SigmaRatio!.Value
                        ),
                        4,
                        CertifiedDigits
                    )
                );
            }
        }
        output.WriteLine(
            $"{digits.Count(found => found >= 4)} of {digits.Count} solved, to a mean of {digits.Average():0.00} digits"
        );
        Assert.Equal(54, digits.Count);
        Assert.Equal(54, digits.Count(found => found >= 4));
        Assert.InRange(digits.Average(), meanDigits, CertifiedDigits);
    }

    private static double[] Numbers(string line) =>
        [
            .. line.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(word => double.Parse(word, CultureInfo.InvariantCulture)),
        ];

    private static double Digits(double certified, double found) =>
        Math.Clamp(-Math.Log10(Math.Abs(found / certified - 1)), 0, CertifiedDigits);

    private readonly record struct Datum(string Model, double Y, double X, double Second) : IResidual
    {
        public void Evaluate<T>(ReadOnlySpan<T> b, Span<T> residuals)
            where T : struct, IReal<T>
        {
            double x = X;
            residuals[0] =
                (Model == "Nelson" ? Math.Log(Y) : Y)
                - Model switch
                {
                    "Bennett5" => b[0] * Pow(b[1] + x, -1 / b[2]),
                    "BoxBOD" or "Misra1a" => b[0] * (1 - Exp(-b[1] * x)),
                    "Chwirut1" or "Chwirut2" => Exp(-b[0] * x) / (b[1] + b[2] * x),
                    "DanWood" => b[0] * Pow<T>(x, b[1]),
                    "ENSO" => b[0] + Wave<T>(12, b[1], b[2]) + Wave(b[3], b[4], b[5]) + Wave(b[6], b[7], b[8]),
                    "Eckerle4" => b[0] / b[1] * Exp(-0.5 * Pow((x - b[2]) / b[1], 2)),
                    "Gauss1" or "Gauss2" or "Gauss3" => b[0] * Exp(-b[1] * x)
                        + b[2] * Exp(-Pow((x - b[3]) / b[4], 2))
                        + b[5] * Exp(-Pow((x - b[6]) / b[7], 2)),
                    "Hahn1" or "Thurber" => (b[0] + x * (b[1] + x * (b[2] + x * b[3])))
                        / (1 + x * (b[4] + x * (b[5] + x * b[6]))),
                    "Kirby2" => (b[0] + x * (b[1] + x * b[2])) / (1 + x * (b[3] + x * b[4])),
                    "Lanczos1" or "Lanczos2" or "Lanczos3" => b[0] * Exp(-b[1] * x)
                        + b[2] * Exp(-b[3] * x)
                        + b[4] * Exp(-b[5] * x),
                    "MGH09" => b[0] * x * (x + b[1]) / (x * (x + b[2]) + b[3]),
                    "MGH10" => b[0] * Exp(b[1] / (x + b[2])),
                    "MGH17" => b[0] + b[1] * Exp(-x * b[3]) + b[2] * Exp(-x * b[4]),
                    "Misra1b" => b[0] * (1 - Pow(1 + b[1] * x / 2, -2)),
                    "Misra1c" => b[0] * (1 - 1 / Sqrt(1 + 2 * b[1] * x)),
                    "Misra1d" => b[0] * b[1] * x / (1 + b[1] * x),
                    "Nelson" => b[0] - b[1] * x * Exp(-b[2] * Second),
                    "Rat42" => b[0] / (1 + Exp(b[1] - b[2] * x)),
                    "Rat43" => b[0] / Pow(1 + Exp(b[1] - b[2] * x), 1 / b[3]),
                    _ => b[0] - b[1] * x - Atan2(b[2], x - b[3]) / Math.PI,
                };
        }

        private T Wave<T>(T period, T cosine, T sine)
            where T : struct, IReal<T> => cosine * Cos(Math.Tau * X / period) + sine * Sin(Math.Tau * X / period);
    }
}
