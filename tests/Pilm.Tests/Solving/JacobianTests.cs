using Pilm.Bundle;
using Pilm.Derivatives;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Networks.Kinds;
using Pilm.Sparse;
using Pilm.Stages;

namespace Pilm.Tests.Solving;

public class JacobianTests
{
    private static readonly Dictionary<string, ResidualKind> Kinds = new(Formulas.All.ToDictionary(kind => kind.Name))
    {
        ["calibrated"] = new CalibratedKind(Formulas.Slope),
        ["squared"] = new SquaredKind(Formulas.Distance),
        ["penalty"] = new PenaltyKind(Formulas.Offset, 7),
        ["huber"] = new RobustKind(Formulas.Distance, ScaledLoss.Usual(Loss.Huber)),
        ["cauchy"] = new RobustKind(new AnalyticKind<Reprojection>([9, 3]), ScaledLoss.Usual(Loss.Cauchy)),
        ["tukey"] = new RobustKind(Formulas.Angle, ScaledLoss.Usual(Loss.Tukey)),
        ["correlated"] = new CorrelatedKind(
            [2, 2, 1, 1],
            [(Formulas.Dx, [0, 1]), (Formulas.Zenith, [1, 0, 3, 2]), (Formulas.Z, [3])]
        ),
        ["camera"] = new NoisyKind(new AnalyticKind<Reprojection>([9, 3])),
    };

    public static TheoryData<string> Names { get; } = [.. Kinds.Keys];

    [Theory, MemberData(nameof(Names))]
    public void Each_Jacobian_matches_finite_differences_and_survives_the_wire(string name)
    {
        const int Terms = 40;
        ResidualKind kind = Kinds[name];
        var random = new SeededRandom(name.Length);
        int[] sizes = [.. Enumerable.Repeat(kind.Sizes, Terms).SelectMany(own => own)],
            offset = Indices.Starts(sizes);
        double[] x = [.. Enumerable.Range(0, offset[^1]).Select(_ => 2 * random.NextGaussian())];
        var batch = new TermBatch(
            kind,
            Indices.Identity(sizes.Length),
            [.. Enumerable.Range(0, Terms * kind.DataLength).Select(_ => 0.5 + random.NextDouble())]
        );
        Assert.Empty(TermChecks.WrongDerivatives(batch, offset, x, 1e-5));

        using var stream = new MemoryStream();
        batch.Write(new BinaryWriter(stream));
        stream.Position = 0;
        Assert.Equal(
            TermReader.ResidualsOf(batch, offset, x),
            TermReader.ResidualsOf(Cli.Runs.InputSource.Catalog().ReadBatch(new BinaryReader(stream)), offset, x)
        );
    }

    // From (10, 20): the second point lies 5 m due north, the third 3 m east and 4 m north and 12 m up.
    [Theory]
    [
        InlineData("distance,A,C,", 5),
        InlineData("range,A,C,", 13),
        InlineData("angle,A,B,C", 36.869897645844),
        InlineData("angle,A,C,B", 323.130102354156)
    ]
    [
        InlineData("offset,A,B,C", 3),
        InlineData("offset,B,A,C", -3),
        InlineData("line-distance,B,A,C", 3),
        InlineData("azimuth,C,A,", 216.869897645844)
    ]
    [
        InlineData("zenith,A,C,", 22.619864948040),
        InlineData("zenith,A,C,", 337.380135051960),
        InlineData("dh,C,A,", -12),
        InlineData("dy,A,C,", 4)
    ]
    public void Each_kind_measures_what_the_manual_says(string observation, double value)
    {
        var result = Given.Adjusted(
            "id,x,y,z,fixed\nA,10,20,1,1\nB,10,25,1,1\nC,13,24,13,1",
            $"kind,from,to,third,value,sigma\n{observation},{value + 0.25},1"
        );
        Assert.Equal(-0.25, result.Residuals[0] / result.Observations[0].Unit.Size, 9);
    }
}
