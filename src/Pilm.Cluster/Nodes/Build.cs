using System.IO.Hashing;
using System.Reflection;
using System.Runtime.InteropServices;
using Pilm.Cluster.Storage;
using Pilm.Jobs;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Cluster.Nodes;

/// <summary>What all members must have in common for a result not to depend on where its blocks lay.</summary>
internal static class Build
{
    // Two libraries of elementary functions differ in about one argument of a thousand.
    private const int SampledArguments = 10_000;

    // Enough for fronts that are wider than any vector.
    private const int SamplePoints = 24;

    private static readonly Lazy<string> ArithmeticFingerprint = new(Fingerprint);

    /// <summary>The version, the commit if it was built in a repository, and a fingerprint of the sources.</summary>
    public static string Release { get; } = ReleaseOf(typeof(Build).Assembly);

    /// <summary>It is found by computing, so that processors which differ but round alike can work together.</summary>
    public static string Arithmetic => ArithmeticFingerprint.Value;

    /// <summary>Null if the two can be members of one cluster.</summary>
    public static string? Disagreement(Announcement self, Announcement member)
    {
        if (self.Release != member.Release)
            return $"it runs release {self.Release}, and {member.Address} runs {member.Release}";
        if (self.Arithmetic != member.Arithmetic)
        {
            return $"its arithmetic rounds differently from that of {member.Address}. "
                + "All nodes need the same kind of processor and the same C library";
        }
        return null;
    }

    private static string ReleaseOf(Assembly assembly)
    {
        string version = assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
        using var sources = new StreamReader(assembly.GetManifestResourceStream("sources.txt")!);
        return $"{version} (sources {sources.ReadLine()})";
    }

    private static string Fingerprint()
    {
        var hash = new XxHash3();
        for (int sample = 1; sample <= SampledArguments; sample++)
        {
            double x = Math.Sqrt(sample) / 10;
            Append([Math.Sin(x), Math.Cos(x), Math.Atan2(x, 1 - x), Math.Exp(x), Math.Log(x), Math.Pow(x, 0.7)]);
        }

        Job job = SampleJob();
        var settings = new RunSettings { Blocks = 2, MaxIterations = 2 };
        foreach (InnerSolver inner in Enum.GetValues<InnerSolver>())
            Append(Solver.Solve(job, settings with { Inner = inner }).X);
        return Convert.ToHexStringLower(hash.GetCurrentHash());

        void Append(ReadOnlySpan<double> values) => hash.Append(MemoryMarshal.AsBytes(values));
    }

    private static ProgramJob SampleJob()
    {
        var problem = new LeastSquaresProblem();
        Variable[] points = [.. Enumerable.Range(1, SamplePoints).Select(i => problem.AddVariable(1.0 / i, i))];
        for (int i = 0; i < points.Length; i++)
        {
            for (int j = 0; j < i; j++)
                problem.AddResidual(new Coupling(Math.Sqrt(i + j)), [points[i], points[j]]);
        }
        return problem.Pose().Job;
    }

    private readonly record struct Coupling(double Value) : IResidual
    {
        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T> => residuals[0] = x[0] * x[3] + x[1] * Value + x[2] - Value;
    }
}
