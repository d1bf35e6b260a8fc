using Pilm.Jobs;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Jobs;

namespace Pilm.Experiments.Simulation;

/// <summary>The least covariance that an unbiased estimate can have: that of least squares at the truth.</summary>
internal static class CramerRao
{
    private static readonly Matrix2 Unbounded = new(double.NaN, double.NaN, double.NaN, double.NaN);

    /// <summary>Each point's, in the plane: zero if it is fixed, and NaN if the network is not determined.</summary>
    public static Matrix2[] Of(Simulated scene)
    {
        Network atTruth = scene.With(scene.Network.ObservationsInUse).Network;
        scene.Truth.CopyTo(atTruth.Points, 0);
        var job = new NetworkJob(atTruth);
        Covariances? covariances = CovariancesOf(job.Pose(new RunSettings()));
        return [.. scene.Truth.Select((point, p) => point.Plane == Role.Fixed ? default : BlockOf(p))];

        Matrix2 BlockOf(int point)
        {
            int variable = job.Variables.Plane[point];
            return covariances?.Between(variable, variable) is { } block
                ? new Matrix2(block[0, 0], block[0, 1], block[1, 0], block[1, 1])
                : Unbounded;
        }
    }

    /// <summary>The least mean squared error of the points that are not fixed.</summary>
    public static double MeanSquare(Simulated scene)
    {
        double trace = 0;
        foreach (var (xx, _, _, yy) in Of(scene))
            trace += xx + yy;
        return trace / scene.Truth.Count(point => point.Plane != Role.Fixed);
    }

    private static Covariances? CovariancesOf(Problem problem)
    {
        try
        {
            return Covariances.Of(problem, problem.Start);
        }
        catch (InvalidOperationException)
        {
            return null;
        }
    }
}
