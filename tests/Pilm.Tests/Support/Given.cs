using MathNet.Numerics.LinearAlgebra;
using Pilm.Cli.Runs;
using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Experiments.Simulation;
using Pilm.Jobs;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Networks.Statistics;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Support;

/// <summary>Short ways to a problem and to its solution, without actors.</summary>
internal static class Given
{
    public static NetworkJob Job(string path, Unit angles = Unit.Degree, string? encoding = null) =>
        (NetworkJob)
            new InputSource(path, angles, encoding, RangeBias: false, RangeScale: false).Read(new RunSettings());

    public static Adjustment Adjusted(string path, RunSettings? settings = null) =>
        Job(path).Adjust(settings ?? new RunSettings());

    public static Adjustment Adjusted(
        string points,
        string observations,
        string? constraints = null,
        RunSettings? settings = null
    )
    {
        using var scratch = new Scratch();
        return Adjusted(scratch.Network(points, observations, constraints), settings);
    }

    public static byte[] Stored(Job job)
    {
        using var stream = new MemoryStream();
        job.Write(stream);
        return stream.ToArray();
    }

    /// <summary>The job as a resumed run, or another node, gets it.</summary>
    public static T Reloaded<T>(T job)
        where T : Job => (T)InputSource.Catalog().ReadJob(job.Format, new MemoryStream(Stored(job)));

    /// <summary>The worker as another node gets it.</summary>
    public static IWorkerSpec Reloaded(IWorkerSpec worker)
    {
        var codec = new Codec();
        var stream = new MemoryStream();
        codec.WriteWorker(worker, stream);
        stream.Position = 0;
        return codec.ReadWorker(stream, InputSource.Catalog().Kinds);
    }

    /// <summary>One of each concrete type that derives from <typeparamref name="T"/> in its own assembly.</summary>
    public static T[] EveryImplementationOf<T>()
    {
        IEnumerable<Type> types = typeof(T)
            .Assembly.GetTypes()
            .Where(type => !type.IsAbstract && type.IsAssignableTo(typeof(T)));
        return [.. types.Select(type => (T)Activator.CreateInstance(type)!)];
    }

    public static Problem CadastreProblem(int points, int seed = 1) =>
        new NetworkJob(Cadastre.Generate(points, seed).Network).Pose(new RunSettings());

    public static Point PointNamed(this Adjustment adjustment, string id) =>
        adjustment.PointAt(adjustment.Network.Ids.Find(id));

    public static string AllWarnings(this Adjustment adjustment) =>
        string.Join('\n', adjustment.Warnings(OptionWording.Neutral));

    /// <summary>The whole Jacobian, with the columns of fixed variables left at zero.</summary>
    public static (Matrix<double> Jacobian, Vector<double> Residuals) Dense(Problem problem, double[] x)
    {
        var jacobian = Matrix<double>.Build.Dense((int)problem.ResidualCount, x.Length);
        var residuals = CreateVector.Dense<double>((int)problem.ResidualCount);
        int row = 0;
        JacobianRows.Visit(problem.Batches, problem.Offset, x, (residual, gradient, unknowns) =>
        {
            for (int k = 0; k < gradient.Length; k++)
                jacobian[row, unknowns[k]] = gradient[k];
            residuals[row] = residual;
            row++;
        });
        foreach (int v in Enumerable.Range(0, problem.VariableCount).Where(v => problem.IsFixed[v]))
            jacobian.ClearColumns([.. Enumerable.Range(problem.Offset[v], problem.Sizes[v])]);
        return (jacobian, residuals);
    }

    public static double[] Redundancies(Adjustment result) =>
        [.. Enumerable.Range(0, result.Observations.Length).Select(result.Tests!.RedundancyOf)];

    /// <summary>Where the blocks' last trial leads. Its fit is only what local iterations have changed.</summary>
    public static Iterate Accepted(BlockTeam blocks, RelinearisationRequest? local = null) =>
        blocks.Accept(new Iterate([], default), reached: default, local);

    public static SchwarzTeam BlocksAt(Problem problem, double[] x, int blocks, int overlap)
    {
        var system = SchwarzTeam.Start(problem, blocks, overlap, new LocalHost());
        system.Blocks.SetValues(x, []);
        return system;
    }

    public static List<SolverState> Iterates(Job job, RunSettings settings, int threads = 1)
    {
        List<SolverState> states = [];
        Solver.Run(job, settings, new LocalHost(threads, states.Add));
        return states;
    }

    public static void AssertSurvivesTheWire(TermBatch batch, int[] offset, double[] x)
    {
        using var stream = new MemoryStream();
        batch.Write(new BinaryWriter(stream));
        stream.Position = 0;
        TermBatch received = TermBatch.Read(new BinaryReader(stream), InputSource.Catalog().Kinds);
        Assert.Equal(TermReader.ResidualsOf(batch, offset, x), TermReader.ResidualsOf(received, offset, x));
    }

    public static void AssertClose(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance)
    {
        Assert.Equal(expected.Count(), actual.Count());
        Assert.All(expected.Zip(actual), pair => Assert.InRange(pair.Second - pair.First, -tolerance, tolerance));
    }
}
