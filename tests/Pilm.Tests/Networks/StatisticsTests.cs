using MathNet.Numerics.LinearAlgebra;
using Pilm.Methods;
using Pilm.Networks;
using Pilm.Networks.Preparation;
using Pilm.Networks.Simulation;
using Pilm.Networks.Statistics;

namespace Pilm.Tests.Networks;

public class StatisticsTests
{
    private static string VillageObservations => File.ReadAllText(Path.Combine(Places.Village, "observations.csv"));

    private static string VillagePoints => File.ReadAllText(Path.Combine(Places.Village, "points.csv"));

    [Fact]
    public void Precision_and_redundancy_are_those_of_the_dense_inverse()
    {
        var job = new NetworkJob(Cadastre.Generate(250, 2).Network);
        Adjustment result = Adjustment.Solve(job, new RunSettings { Blocks = 5 });
        Matrix<double> jacobian = Given.Dense(job.Pose(new RunSettings(), []), result.X).Jacobian,
            inverse = jacobian.TransposeThisAndMultiply(jacobian).Inverse();
        PointPrecision[] found = [.. Enumerable.Range(0, 250).Select(result.Precision!.Of)];
        Given.AssertClose(
            inverse.Diagonal().Select(cofactor => result.SigmaRatio!.Value * Math.Sqrt(cofactor)),
            found.SelectMany(point => new[] { point.Sx, point.Sy }),
            1e-9
        );
        Given.AssertClose(
            1 - (jacobian * inverse).PointwiseMultiply(jacobian).RowSums(),
            result.Batches.SelectMany(batch => batch.Observations).Select(i => result.Tests!.Redundancy[i]),
            1e-8
        );
    }

    [Theory, InlineData("", 3), InlineData("Church", 1)]
    public void A_free_network_has_the_minimum_norm_datum_and_its_covariance(string fixedPoint, int defect)
    {
        using var scratch = new Scratch();
        string points = string.Join(
            '\n',
            VillagePoints
                .Split('\n')
                .Select(line =>
                    fixedPoint != "" && line.StartsWith(fixedPoint, StringComparison.Ordinal)
                        ? line
                        : line.Replace("yes", "")
                )
        );
        NetworkJob job = Given.Job(scratch.Network(points, VillageObservations));
        Adjustment result = Adjustment.Solve(job, new RunSettings { Blocks = 3 });
        Assert.Equal(defect, result.Defect);

        // With the orientations eliminated, the datum of all points is the pseudo-inverse's.
        var problem = job.Pose(new RunSettings(), []);
        Matrix<double> jacobian = Given.Dense(problem.With(problem.Batches[..2]), result.X).Jacobian,
            normal = jacobian.TransposeThisAndMultiply(jacobian);
        int count = 2 * job.Network.Points.Length,
            sets = normal.RowCount - count;
        Matrix<double> across = normal.SubMatrix(0, count, count, sets),
            reduced =
                normal.SubMatrix(0, count, 0, count)
                - across * normal.SubMatrix(count, sets, count, sets).Inverse() * across.Transpose();
        var eigen = ((reduced + reduced.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        Matrix<double> pseudo =
            eigen.EigenVectors * eigen.D.Map(value => value > 1e-3 ? 1 / value : 0) * eigen.EigenVectors.Transpose();
        Vector<double> moved = CreateVector.Dense(result.X[..count]) - CreateVector.Dense(problem.Start[..count]);
        Given.AssertClose(moved, pseudo * reduced * moved, 1e-7);
        Given.AssertClose(
            pseudo.Diagonal().Select(cofactor => result.SigmaRatio!.Value * Math.Sqrt(cofactor)),
            Enumerable
                .Range(0, count / 2)
                .Select(result.Precision!.Of)
                .SelectMany(point => new[] { point.Sx, point.Sy }),
            1e-7
        );
    }

    [Fact]
    public void The_ellipses_hold_95_percent_of_the_true_points_and_the_redundancies_add_up()
    {
        List<bool> inside = [];
        for (int seed = 1; seed <= 4; seed++)
        {
            // Small noise keeps the linearisation valid.
            Simulated scene = Cadastre.Generate(5000, seed, noise: 0.01);
            Adjustment result = Adjustment.Solve(new NetworkJob(scene.Network), new RunSettings());
            Assert.Equal(result.DegreesOfFreedom, result.Tests!.Redundancy.Sum(), 1e-4);
            inside.AddRange(
                scene.Truth.Select(
                    (truth, p) =>
                    {
                        var (east, north, ellipse) = (
                            truth.X - result.PointAt(p).X,
                            truth.Y - result.PointAt(p).Y,
                            result.Precision!.Of(p)
                        );
                        var (sin, cos) = Math.SinCos(ellipse.Azimuth);
                        return double.Hypot(
                                (east * sin + north * cos) / ellipse.Major,
                                (east * cos - north * sin) / ellipse.Minor
                            ) <= Math.Sqrt(-2 * Math.Log(0.05));
                    }
                )
            );
        }
        Assert.InRange(inside.Average(holds => holds ? 1.0 : 0), 0.94, 0.96);
    }

    [Fact]
    public void Repeated_readings_have_the_textbook_statistics()
    {
        Adjustment result = Given.Adjusted(
            "id,z,fixed\nA,0,yes\nB,,",
            "kind,from,to,value,sigma\ndh,A,B,1.00,0.01\ndh,A,B,1.02,0.01\ndh,A,B,1.00,0.01\ndh,A,B,1.02,0.01"
        );
        Given.AssertClose(
            [0.75, 1 / Math.Sqrt(0.75), 0.041321 / Math.Sqrt(0.75)],
            [result.Tests!.Redundancy[0], result.Tests.Standardised[0], result.Tests.Detectable[0]],
            1e-5
        );
        Given.AssertClose(
            [4, 0.2158, 9.3484],
            [result.GlobalTest!.Statistic, result.GlobalTest.Lower, result.GlobalTest.Upper],
            1e-4
        );
    }

    [Fact]
    public void A_correlated_group_is_tested_jointly_by_what_leaving_it_out_would_gain()
    {
        const string Points = "id,x,y,fixed\nA,0,0,yes\nB,,,",
            Others =
                "kind,from,to,value,sigma,group,correlations\ndx,A,B,10,0.01\ndy,A,B,5,0.01\ndistance,A,B,11.19,0.01\n";
        Adjustment with = Given.Adjusted(Points, Others + "dx,A,B,10.03,0.01,g,0.8\ndy,A,B,4.97,0.01,g"),
            without = Given.Adjusted(Points, Others);
        Assert.Equal(with.Squares - without.Squares, with.Tests!.Joint[3].Statistic, 0.02);
        Assert.Equal((2, false), (with.Tests.Joint[4].Degrees, with.Tests.Joint[4].Passed));
    }

    [Theory, InlineData(Loss.Huber), InlineData(Loss.Cauchy), InlineData(Loss.Tukey)]
    public void A_robust_run_marks_the_detectable_blunders(Loss loss)
    {
        BlunderScore[] scores =
        [
            .. Enumerable
                .Range(1, 2)
                .Select(seed =>
                    new BlunderTrial(Cadastre.Generate(8000, seed), seed).Run(new RunSettings { Loss = loss })
                ),
        ];
        Assert.InRange(scores.Average(score => score.Found), 0.95, 1);
        Assert.All(scores, score =>
            Assert.True(score is { Converged: true, FalseAlarms: < 0.04, Rmse: < 0.8 }, score.ToString())
        );
    }

    [Theory, InlineData(0.05), InlineData(1500)]
    public void Snooping_rejects_a_blunder_names_it_and_gives_the_result_without_it(double error)
    {
        string observations = VillageObservations;
        double length = double.Parse(
            observations
                .Split('\n')
                .First(line => line.StartsWith("distance,S2,S3", StringComparison.Ordinal))
                .Split(',')[4],
            null
        );
        var settings = new RunSettings { Snoop = true, Significance = 1e-5 };
        Adjustment spoiled = Given.Adjusted(
                VillagePoints,
                observations + $"distance,S2,S3,,{length + error},0.003",
                settings: settings
            ),
            clean = Given.Adjusted(Places.Village);
        Assert.StartsWith(
            $"Rejected: distance S2 S3 (observations.csv:{observations.Count('\n') + 1})",
            Assert.Single(spoiled.Warnings),
            StringComparison.Ordinal
        );
        Assert.Equal(clean.DegreesOfFreedom, spoiled.DegreesOfFreedom);
        Given.AssertClose(clean.X, spoiled.X, 1e-6);
    }

    [Fact]
    public void Variance_components_find_a_kind_whose_sigmas_are_wrong()
    {
        Network network = Cadastre.Generate(3000, 1, noise: 0.1).Network;
        foreach (ref Observation angle in network.Observations.AsSpan())
            if (angle.Kind == ObservationKind.Angle)
                angle.Sigma /= 3;
        double[] factors = Adjustment
            .Solve(Preparer.Prepare(network, new()), new RunSettings { VarianceComponents = true })
            .Reweighting.Factors;
        Given.AssertClose(
            [1, 1],
            [factors[(int)ObservationKind.Distance], factors[(int)ObservationKind.Angle] / 3],
            0.1
        );
    }
}
