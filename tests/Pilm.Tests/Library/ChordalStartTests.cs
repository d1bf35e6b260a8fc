using Pilm.Continuation;
using Pilm.Model;
using Pilm.Model.Derivatives;
using Pilm.Samples;
using Pilm.Sparse;

namespace Pilm.Tests.Library;

public class ChordalStartTests
{
    [Theory, InlineData(2), InlineData(8), InlineData(200)]
    public void A_polygon_in_space_closes_from_the_identity(int corners)
    {
        var (problem, poses) = AtIdentity(Manifold.Pose3, corners);
        poses[0].IsFixed = true;
        var (sin, cos) = Math.SinCos(Math.PI / corners);
        for (int i = 0; i < corners; i++)
            problem.AddResidual(new SpaceEdge(1, 0, 0, 0, 0, sin, cos), Side(poses, i), Noise.Sigma(0.01));

        Solution solution = problem.Converged();

        Assert.Equal(0, solution.Cost, 1e-15);
        Assert.Empty(solution.Warnings);
    }

    [Theory, InlineData(1, true), InlineData(1, false), InlineData(1e-15, true), InlineData(1e15, true)]
    public void A_polygon_in_the_plane_closes_in_any_unit_and_without_a_fixed_pose(double side, bool isFixed)
    {
        const int Corners = 100;
        var (problem, poses) = AtIdentity(Manifold.Pose2, Corners);
        poses[Corners / 2].IsFixed = isFixed;
        var noise = Noise.Sigma(0.01 * side, 0.01 * side, 0.01);
        for (int i = 0; i < Corners; i++)
            problem.AddResidual(new PlaneEdge(side, 0, Math.Tau / Corners), Side(poses, i), noise);

        Assert.Equal(0, problem.Converged().Cost, 1e-12);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void A_noisy_graph_of_any_rotations_reaches_from_the_identity_what_it_reaches_from_the_truth(int seed)
    {
        const int Count = 150;
        var random = new SeededRandom(seed);
        RigidPose[] truth =
        [
            default(RigidPose) with
            {
                Turn = new(0, 0, 0),
            },
            .. Enumerable.Range(1, Count - 1).Select(_ => Draw(5, 2)),
        ];
        var (problem, poses) = AtIdentity(Manifold.Pose3, Count);
        poses[0].IsFixed = true;
        for (int e = 0; e < Count + 30; e++)
        {
            int from = e < Count ? e : random.Next(Count);
            int to = (from + (e < Count ? 1 : 2 + random.Next(20))) % Count;
            double[] v = ValuesOf(Draw(0.02, 0.02).Sees(truth[from].Sees(truth[to])));
            var edge = new SpaceEdge(v[0], v[1], v[2], v[3], v[4], v[5], v[6]);
            problem.AddResidual(edge, [poses[from], poses[to]], Noise.Sigma(0.02));
        }

        double fromIdentity = problem.Converged().Cost;
        foreach (var (pose, values) in poses.Zip(truth))
            pose.SetValues(ValuesOf(values));

        Assert.Equal(1, fromIdentity / problem.Converged().Cost, 1e-6);

        RigidPose Draw(double shift, double turn) =>
            new(
                shift * new Vector3D(random.NextGaussian(), random.NextGaussian(), random.NextGaussian()),
                new UnitQuaternion<Plain>(
                    turn * random.NextGaussian(),
                    turn * random.NextGaussian(),
                    turn * random.NextGaussian()
                )
            );

        static double[] ValuesOf(RigidPose p) =>
            [p.Shift.X, p.Shift.Y, p.Shift.Z, p.Turn.X.Value, p.Turn.Y.Value, p.Turn.Z.Value, p.Turn.W.Value];
    }

    [Fact]
    public void A_good_start_is_kept_against_a_false_loop_closure_under_a_loss()
    {
        var (problem, poses) = AtIdentity(Manifold.Pose2, 10);
        poses[0].IsFixed = true;
        for (int i = 0; i < 9; i++)
        {
            poses[i + 1].SetValues(i + 1, 0, 0);
            problem.AddResidual(new PlaneEdge(1, 0, 0), Side(poses, i), Noise.Sigma(0.01));
        }
        problem.AddResidual(new PlaneEdge(0, 0, 2), [poses[0], poses[9]], Noise.Sigma(0.01).WithLoss(Loss.Tukey));
        var general = problem.Pose().Job.General();

        Assert.Equal(general.Problem.Start, ChordalStart.Of(general));
    }

    private static Variable[] Side(Variable[] poses, int first) => [poses[first], poses[(first + 1) % poses.Length]];

    private static (LeastSquaresProblem Problem, Variable[] Poses) AtIdentity(IManifold manifold, int count)
    {
        var problem = new LeastSquaresProblem();
        double[] identity = manifold == Manifold.Pose3 ? [0, 0, 0, 0, 0, 0, 1] : [0, 0, 0];
        return (problem, [.. Enumerable.Range(0, count).Select(_ => problem.AddVariable(manifold, identity))]);
    }
}
