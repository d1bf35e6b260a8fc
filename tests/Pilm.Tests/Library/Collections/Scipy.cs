using System.Diagnostics;
using System.Globalization;

namespace Pilm.Tests.Library;

/// <summary>scipy's least_squares in a process of its own, on our residuals and their exact derivatives.</summary>
internal sealed class Scipy : IDisposable
{
    private const double DefaultTolerance = 1e-8;

    private readonly Process _python = Process.Start(
        new ProcessStartInfo(
            "/usr/bin/python3",
            [Path.Combine(Places.Root, "tests", "Pilm.Tests", "Library", "Collections", "scipy_peer.py")]
        )
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            Environment = { ["OPENBLAS_NUM_THREADS"] = "1" },
        }
    )!;

    public (double Cost, double[] X) Solve<T>(
        string method,
        T residual,
        double[] start,
        (double Lower, double Upper)[]? bounds = null,
        double tolerance = DefaultTolerance
    )
        where T : struct, IResidual, IRuntimeCount
    {
        bounds ??= Array.ConvertAll(start, _ => (double.NegativeInfinity, double.PositiveInfinity));
        _python.StandardInput.WriteLine(method);
        Send(start);
        Send(bounds.Select(bound => bound.Lower));
        Send(bounds.Select(bound => bound.Upper));
        Send([tolerance]);
        while (true)
        {
            string[] words = (
                _python.StandardOutput.ReadLine() ?? throw new InvalidOperationException("scipy has ended.")
            ).Split(' ');
            double[] numbers = Array.ConvertAll(words[1..], word =>
                double.Parse(word.Replace("inf", "Infinity", StringComparison.Ordinal), CultureInfo.InvariantCulture)
            );
            if (words[0] == "end")
                return (numbers[0], numbers[1..]);

            var (rows, jacobian) = Fits.Evaluate(residual, ((IRuntimeCount)residual).Count, numbers);
            Send(words[0] == "jacobian" ? jacobian : rows);
        }
    }

    public void Dispose()
    {
        _python.StandardInput.Close();
        _python.WaitForExit();
        _python.Dispose();
    }

    private void Send(IEnumerable<double> numbers) =>
        _python.StandardInput.WriteLine(
            string.Join(' ', numbers.Select(number => number.ToString(CultureInfo.InvariantCulture)))
        );
}
