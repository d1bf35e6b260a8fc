using MathNet.Numerics.LinearAlgebra;
using Pilm.Benchmarks;
using Pilm.Experiments.Simulation;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Networks.Preparation;
using Pilm.Networks.Statistics;
using Xunit.Abstractions;

namespace Pilm.Tests.Networks;

public class StatisticsTests(ITestOutputHelper output)
{
    private static string VillageObservations => File.ReadAllText(Path.Combine(Places.Village, "observations.csv"));

    private static string VillagePoints => File.ReadAllText(Path.Combine(Places.Village, "points.csv"));

    [Fact]
    public void Precision_and_redundancy_are_those_of_the_dense_inverse()
    {
        var job = new NetworkJob(Cadastre.Generate(250, seed: 2).Network);
        Adjustment result = job.Adjust(new RunSettings { Blocks = 5 });
        Matrix<double> jacobian = Given.Dense(job.Pose(new RunSettings()), result.X).Jacobian;
        Matrix<double> inverse = jacobian.TransposeThisAndMultiply(jacobian).Inverse();

        AssertSigmas(inverse, result, 1e-9);
        Vector<double> leverages = (jacobian * inverse).PointwiseMultiply(jacobian).RowSums();
        IEnumerable<int> observationOfRow = result.Batches.SelectMany(batch => batch.Observations);
        Given.AssertClose(1 - leverages, observationOfRow.Select(index => result.Tests!.RedundancyOf(index)), 1e-8);
    }

    [Theory, InlineData(null, 3), InlineData("Church", 1)]
    public void A_free_network_has_the_minimum_norm_datum_and_its_covariance(string? fixedPoint, int defect)
    {
        using var scratch = new Scratch();
        IEnumerable<string> points = VillagePoints
            .Split('\n')
            .Select(line => line.Split(',')[0] == fixedPoint ? line : line.Replace("yes", ""));
        NetworkJob job = Given.Job(scratch.Network(string.Join('\n', points), VillageObservations));
        Adjustment result = job.Adjust(new RunSettings { Blocks = 3 });
        Assert.Equal(defect, result.Defect);

        // With the orientations eliminated, the datum of all points is the pseudo-inverse's.
        Problem problem = job.Pose(new RunSettings());
        Problem withoutConstraints = problem.With(problem.Batches[..2]);
        Matrix<double> jacobian = Given.Dense(withoutConstraints, result.X).Jacobian;
        int count = 2 * job.Network.Points.Length;
        Matrix<double> reduced = SchurComplement(jacobian.TransposeThisAndMultiply(jacobian), count);
        Matrix<double> pseudoInverse = PseudoInverse(reduced);
        Vector<double> moved = CreateVector.Dense(result.X[..count]) - CreateVector.Dense(problem.Start[..count]);
        Given.AssertClose(moved, pseudoInverse * reduced * moved, 1e-7);
        AssertSigmas(pseudoInverse, result, 1e-7);
    }

    // The points of one network err together, so its share scatters by about a per cent. Hence the many networks.
    [Theory, InlineData(0.01), InlineData(1)]
    public void The_95_percent_ellipses_hold_94_to_96_percent_of_the_true_points_of_many_networks(double noise)
    {
        const int Networks = 12;
        List<double> shares = [];
        for (int seed = 1; seed <= Networks; seed++)
        {
            Simulated scene = Cadastre.Generate(5000, seed, noise);
            Adjustment result = new NetworkJob(scene.Network).Adjust(new RunSettings());
            Assert.Equal(result.DegreesOfFreedom, Given.Redundancies(result).Sum(), 1e-4);
            int held = scene
                .Truth.Where((truth, p) => Holds(result.Precision!.Of(p), result.PointAt(p), truth))
                .Count();
            shares.Add((double)held / scene.Truth.Length);
        }
        output.WriteLine(
            $"noise {noise}: {shares.Average():P2}, single networks {shares.Min():P1} to {shares.Max():P1}"
        );
        Assert.InRange(shares.Average(), 0.94, 0.96);
    }

    [Fact]
    public void Repeated_readings_have_the_textbook_statistics()
    {
        Adjustment result = Given.Adjusted(
            "id,z,fixed\nA,0,yes\nB,,",
            "kind,from,to,value,sigma\ndh,A,B,1.00,0.01\ndh,A,B,1.02,0.01\ndh,A,B,1.00,0.01\ndh,A,B,1.02,0.01"
        );
        Assert.Equal(0.75, result.Tests!.RedundancyOf(0), 1e-5);
        Assert.Equal(1 / Math.Sqrt(0.75), result.Tests.Standardised[0], 1e-5);
        Assert.Equal(0.041321 / Math.Sqrt(0.75), result.Tests.DetectableOf(0), 1e-5);
        Assert.Equal(4, result.GlobalTest!.Statistic, 1e-4);
        Assert.Equal(0.2158, result.GlobalTest.Lower, 1e-4);
        Assert.Equal(9.3484, result.GlobalTest.Upper, 1e-4);
    }

    [Fact]
    public void A_correlated_group_is_tested_jointly_by_what_leaving_it_out_would_gain()
    {
        const string Points = "id,x,y,fixed\nA,0,0,yes\nB,,,";
        const string Others =
            "kind,from,to,value,sigma,group,correlations\ndx,A,B,10,0.01\ndy,A,B,5,0.01\ndistance,A,B,11.19,0.01\n";
        Adjustment with = Given.Adjusted(Points, Others + "dx,A,B,10.03,0.01,g,0.8\ndy,A,B,4.97,0.01,g");
        Adjustment without = Given.Adjusted(Points, Others);
        Assert.Equal(with.Scatter.Squares - without.Scatter.Squares, with.Tests!.JointOf(3)!.Statistic, 0.02);
        Assert.Equal(2, with.Tests.JointOf(4)!.Degrees);
        Assert.False(with.Tests.JointOf(4)!.Passed);
    }

    [Theory, InlineData(Loss.Huber), InlineData(Loss.Cauchy), InlineData(Loss.Tukey)]
    public void A_robust_run_marks_95_percent_of_the_detectable_blunders(Loss loss)
    {
        BlunderScore[] scores = [ScoreOf(seed: 1), ScoreOf(seed: 2)];
        Assert.InRange(scores.Average(score => score.Found), 0.95, 1);
        Assert.All(scores, score =>
            Assert.True(score is { Converged: true, FalseAlarms: < 0.04, Rmse: < 0.8 }, score.ToString())
        );

        BlunderScore ScoreOf(int seed) =>
            new BlunderTrial(Cadastre.Generate(8000, seed), seed).Run(new RunSettings { Loss = loss });
    }

    [Theory, InlineData(0.05), InlineData(1500)]
    public void Snooping_rejects_a_blunder_names_it_and_gives_the_result_without_it(double error)
    {
        string[] rows = VillageObservations.Split('\n');
        string good = rows.First(row => row.StartsWith("distance,S2,S3", StringComparison.Ordinal));
        double length = double.Parse(good.Split(',')[4], null);
        string observations = VillageObservations + $"distance,S2,S3,,{length + error},0.003";
        var settings = new RunSettings { Snoop = true, Significance = 1e-5 };

        Adjustment spoiled = Given.Adjusted(VillagePoints, observations, settings: settings);
        Adjustment clean = Given.Adjusted(Places.Village);

        string warning = Assert.Single(spoiled.Warnings(OptionWording.Neutral));
        Assert.StartsWith(
            $"Rejected: distance S2 S3 (observations.csv:{rows.Length})",
            warning,
            StringComparison.Ordinal
        );
        Assert.Equal(clean.DegreesOfFreedom, spoiled.DegreesOfFreedom);
        Given.AssertClose(clean.X, spoiled.X, 1e-6);
    }

    [Fact]
    public void Variance_components_find_a_kind_whose_sigmas_are_wrong()
    {
        const double Understatement = 3;
        Network network = Cadastre.Generate(3000, seed: 1, noise: 0.1).Network;
        foreach (ref Observation observation in network.Observations.AsSpan())
        {
            if (observation.Kind == ObservationKind.Angle)
                observation.Sigma /= Understatement;
        }
        NetworkJob job = Preparer.Prepare(network, new PreparationOptions());
        double[] factors = job.Adjust(new RunSettings { VarianceComponents = true }).Reweighting.Factors;
        Assert.Equal(1, factors[ObservationKind.Distance.Number], 0.1);
        Assert.Equal(1, factors[ObservationKind.Angle.Number] / Understatement, 0.1);
    }

    private static void AssertSigmas(Matrix<double> cofactors, Adjustment result, double tolerance)
    {
        IEnumerable<double> expected = cofactors
            .Diagonal()
            .Select(entry => result.SigmaRatio!.Value * Math.Sqrt(entry));
        IEnumerable<PointPrecision> found = Enumerable
            .Range(0, result.Network.Points.Length)
            .Select(result.Precision!.Of);
        Given.AssertClose(expected, found.SelectMany(point => new[] { point.Sx, point.Sy }), tolerance);
    }

    private static Matrix<double> SchurComplement(Matrix<double> matrix, int kept)
    {
        int rest = matrix.RowCount - kept;
        Matrix<double> coupling = matrix.SubMatrix(0, kept, kept, rest);
        Matrix<double> eliminated = matrix.SubMatrix(kept, rest, kept, rest);
        return matrix.SubMatrix(0, kept, 0, kept) - coupling * eliminated.Inverse() * coupling.Transpose();
    }

    private static Matrix<double> PseudoInverse(Matrix<double> matrix)
    {
        var eigen = ((matrix + matrix.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        Matrix<double> inverted = eigen.D.Map(value => value > 1e-3 ? 1 / value : 0);
        return eigen.EigenVectors * inverted * eigen.EigenVectors.Transpose();
    }

    // Whether the 95 % ellipse about a point holds the truth.
    private static bool Holds(PointPrecision ellipse, Point point, Point truth)
    {
        double east = truth.X - point.X;
        double north = truth.Y - point.Y;
        var (sin, cos) = Math.SinCos(ellipse.Azimuth);
        double alongMajor = (east * sin + north * cos) / ellipse.Major;
        double alongMinor = (east * cos - north * sin) / ellipse.Minor;
        return double.Hypot(alongMajor, alongMinor) <= Math.Sqrt(-2 * Math.Log(0.05));
    }
}
