using Pilm.Bundle;
using Pilm.Model;
using Pilm.Model.Derivatives;
using Pilm.Networks;
using Pilm.Networks.Kinds;
using Pilm.Sparse;

namespace Pilm.Tests.Solving;

public class JacobianTests
{
    private static readonly Dictionary<string, ResidualKind> Plain = FlatEarth
        .Residuals()
        .ToDictionary(kind => kind.Name);

    private static readonly Dictionary<string, ResidualKind> Kinds = new(Plain)
    {
        ["calibrated"] = new CalibratedKind(Plain["slope-distance"]),
        ["squared"] = new SquaredKind(Plain["distance"]),
        ["penalty"] = new PenaltyKind(Plain["offset"], 7),
        ["huber"] = new RobustKind(Plain["distance"], ScaledLoss.Usual(Loss.Huber)),
        ["cauchy"] = new RobustKind(
            new AnalyticKind<Reprojection>([9, 3], Reprojection.Count),
            ScaledLoss.Usual(Loss.Cauchy)
        ),
        ["tukey"] = new RobustKind(Plain["angle"], ScaledLoss.Usual(Loss.Tukey)),
        ["correlated"] = new CorrelatedKind(
            [2, 2, 1, 1],
            [(Plain["dx"], [0, 1]), (Plain["zenith"], [1, 0, 3, 2]), (Plain["z"], [3])]
        ),
        ["camera"] = new NoisyKind(
            new AnalyticKind<Reprojection>([9, 3], Reprojection.Count),
            NoiseForm.CovarianceFactor
        ),
    };

    public static TheoryData<string> Names { get; } = [.. Kinds.Keys];

    [Theory, MemberData(nameof(Names))]
    public void Each_Jacobian_matches_finite_differences_and_survives_the_wire(string name)
    {
        const int Terms = 40;
        ResidualKind kind = Kinds[name];
        var random = new SeededRandom(name.Length);
        int[] sizes = [.. Enumerable.Repeat(kind.Sizes, Terms).SelectMany(own => own)];
        int[] offset = Indices.Starts(sizes);
        double[] x = [.. Enumerable.Range(0, offset[^1]).Select(_ => 2 * random.NextGaussian())];
        double[] data = [.. Enumerable.Range(0, Terms * kind.DataLength).Select(_ => 0.5 + random.NextDouble())];
        var batch = new TermBatch(kind, Indices.Identity(sizes.Length), data);

        Assert.Empty(TermChecks.WrongDerivatives(batch, offset, x, 1e-5));
        Given.AssertSurvivesTheWire(batch, offset, x);
    }
}
