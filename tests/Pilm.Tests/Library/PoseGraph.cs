using System.Globalization;
using MathNet.Numerics.LinearAlgebra;
using static Pilm.Real;

namespace Pilm.Tests.Library;

/// <summary>How a pose in space holds its rotation.</summary>
public enum Rotations
{
    Vector,

    /// <summary>Four numbers that the residual normalises, so that their length is undetermined.</summary>
    Quaternion,
}

/// <summary>Reads a g2o file into a problem, with the first pose held.</summary>
internal static class PoseGraph
{
    public static LeastSquaresProblem Read(string path, Rotations rotations = Rotations.Vector)
    {
        var problem = new LeastSquaresProblem();
        Dictionary<int, Variable> poses = [];
        Dictionary<int, double[]> chained = new() { [0] = [0, 0, 0] };
        var lines = File.ReadLines(path).Select(Parse).ToList();
        foreach (var (tag, numbers) in lines)
        {
            if (tag.StartsWith("VERTEX", StringComparison.Ordinal))
                poses[(int)numbers[0]] = problem.AddVariable(StartOf(numbers[1..], rotations));
            else if (tag == "EDGE_SE2" && numbers[1] == numbers[0] + 1)
                chained[(int)numbers[1]] = Compose(chained[(int)numbers[0]], numbers[2..5]);
        }
        if (poses.Count == 0)
            poses = chained.ToDictionary(pose => pose.Key, pose => problem.AddVariable(pose.Value));
        poses[0].IsFixed = true;

        foreach (var (tag, n) in lines.Where(line => line.Tag.StartsWith("EDGE", StringComparison.Ordinal)))
        {
            Variable[] ends = [poses[(int)n[0]], poses[(int)n[1]]];
            if (tag == "EDGE_SE2")
                problem.AddResidual(new PlaneEdge(n[2], n[3], n[4]), ends, NoiseOf(n[5..], order: 3));
            else
                problem.AddResidual(
                    new SpaceEdge(n[2], n[3], n[4], n[5], n[6], n[7], n[8]),
                    ends,
                    NoiseOf(n[9..], order: 6)
                );
        }
        return problem;
    }

    private static (string Tag, double[] Numbers) Parse(string line)
    {
        string[] words = line.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return (words[0], Array.ConvertAll(words[1..], word => double.Parse(word, CultureInfo.InvariantCulture)));
    }

    private static double[] StartOf(double[] pose, Rotations rotations)
    {
        if (pose is not [var x, var y, var z, var qx, var qy, var qz, var qw] || rotations == Rotations.Quaternion)
            return pose;
        double sine = Math.Sqrt(qx * qx + qy * qy + qz * qz);
        double scale = sine == 0 ? 0 : Math.CopySign(2 * Math.Atan2(sine, Math.Abs(qw)) / sine, qw);
        return [x, y, z, scale * qx, scale * qy, scale * qz];
    }

    private static double[] Compose(double[] pose, double[] move)
    {
        var (sin, cos) = Math.SinCos(pose[2]);
        return [pose[0] + cos * move[0] - sin * move[1], pose[1] + sin * move[0] + cos * move[1], pose[2] + move[2]];
    }

    private static Noise NoiseOf(double[] upperTriangle, int order)
    {
        var information = Matrix<double>.Build.Dense(order, order);
        int next = 0;
        for (int i = 0; i < order; i++)
        {
            for (int j = i; j < order; j++)
                information[i, j] = information[j, i] = upperTriangle[next++];
        }
        Matrix<double> covariance = information.Inverse();
        return Noise.Covariance(((covariance + covariance.Transpose()) / 2).ToArray());
    }

    private readonly record struct PlaneEdge(double X, double Y, double Turn) : IResidual
    {
        public static int Count => 3;

        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T>
        {
            T east = x[3] - x[0];
            T north = x[4] - x[1];
            T turn = x[5] - x[2] - Turn;
            residuals[0] = Cos(x[2]) * east + Sin(x[2]) * north - X;
            residuals[1] = Cos(x[2]) * north - Sin(x[2]) * east - Y;
            residuals[2] = turn - Math.Tau * Math.Round(turn.Value / Math.Tau);
        }
    }

    private readonly record struct SpaceEdge(double X, double Y, double Z, double Qx, double Qy, double Qz, double Qw)
        : IResidual
    {
        public static int Count => 6;

        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T>
        {
            ReadOnlySpan<T> from = x[..(x.Length / 2)];
            ReadOnlySpan<T> to = x[(x.Length / 2)..];
            Quaternion<T> back = Quaternion<T>.Of(from[3..]).Conjugate;
            var offset = new Quaternion<T>(to[0] - from[0], to[1] - from[1], to[2] - from[2], 0);
            Quaternion<T> seen = back * offset * back.Conjugate;
            Quaternion<T> error = Quaternion<T>.Of([Qx, Qy, Qz, Qw]).Conjugate * back * Quaternion<T>.Of(to[3..]);
            double twice = error.W.Value < 0 ? -2 : 2;
            residuals[0] = seen.X - X;
            residuals[1] = seen.Y - Y;
            residuals[2] = seen.Z - Z;
            residuals[3] = twice * error.X;
            residuals[4] = twice * error.Y;
            residuals[5] = twice * error.Z;
        }
    }

    private readonly record struct Quaternion<T>(T X, T Y, T Z, T W)
        where T : struct, IReal<T>
    {
        public Quaternion<T> Conjugate => new(-X, -Y, -Z, W);

        public static Quaternion<T> operator *(Quaternion<T> a, Quaternion<T> b) =>
            new(
                a.W * b.X + a.X * b.W + a.Y * b.Z - a.Z * b.Y,
                a.W * b.Y - a.X * b.Z + a.Y * b.W + a.Z * b.X,
                a.W * b.Z + a.X * b.Y - a.Y * b.X + a.Z * b.W,
                a.W * b.W - a.X * b.X - a.Y * b.Y - a.Z * b.Z
            );

        /// <summary>From a rotation vector, or from four numbers of any length.</summary>
        public static Quaternion<T> Of(ReadOnlySpan<T> r)
        {
            T squares = r[0] * r[0] + r[1] * r[1] + r[2] * r[2];
            if (r.Length == 4)
            {
                T length = Sqrt(squares + r[3] * r[3]);
                return new(r[0] / length, r[1] / length, r[2] / length, r[3] / length);
            }
            if (squares.Value < 1e-16)
                return new(r[0] / 2, r[1] / 2, r[2] / 2, 1);
            T angle = Sqrt(squares);
            T scale = Sin(angle / 2) / angle;
            return new(scale * r[0], scale * r[1], scale * r[2], Cos(angle / 2));
        }
    }
}
