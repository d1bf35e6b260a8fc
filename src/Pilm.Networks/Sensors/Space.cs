using Pilm.Networks.Geodesy;
using Pilm.Sparse;

namespace Pilm.Networks.Sensors;

/// <summary>A line in the plane, a plane in space, or a point on a line.</summary>
internal readonly record struct Mirror(Coordinates Origin, Coordinates Normal)
{
    public double HeightOf(Coordinates position) => Normal.Dot(position - Origin);

    public Coordinates Reflect(Coordinates position) => position - 2 * HeightOf(position) * Normal;
}

/// <summary>Geometry in one, two or three dimensions. The coordinates that it lacks are zero.</summary>
internal readonly record struct Space(int Dimensions)
{
    // Of a matrix's size. It makes a singular one invertible, and changes no other.
    private const double Ridge = 1e-9;

    // Each squaring doubles the steps of an inverse iteration, and each step of Newton's the digits of a turn.
    private const int Squarings = 5;
    private const int NewtonSteps = 12;

    public static Matrix3 Identity => Diagonal(1, 1, 1);

    /// <summary>The identity on the axes that the space has.</summary>
    public Matrix3 Own => Diagonal(1, Dimensions > 1 ? 1 : 0, Dimensions > 2 ? 1 : 0);

    private Matrix3 Spare => Diagonal(0, Dimensions > 1 ? 0 : 1, Dimensions > 2 ? 0 : 1);

    public static double Distance(Coordinates a, Coordinates b) => (a - b).Norm();

    public static Matrix3 Outer(Coordinates a, Coordinates b) => new(a.X * b, a.Y * b, a.Z * b);

    /// <summary>The first plus a multiple of the second.</summary>
    public static Matrix3 Add(in Matrix3 sum, double factor, in Matrix3 term) =>
        new(sum.First + factor * term.First, sum.Second + factor * term.Second, sum.Third + factor * term.Third);

    /// <summary>A rotation's axis, times the sine of its angle.</summary>
    public static Coordinates AxisOf(in Matrix3 turn) =>
        0.5 * new Coordinates(turn.Third.Y - turn.Second.Z, turn.First.Z - turn.Third.X, turn.Second.X - turn.First.Y);

    /// <summary>About a vector and by its length, after Rodrigues.</summary>
    public static Matrix3 RotationBy(Coordinates vector)
    {
        double angle = vector.Norm();
        var (x, y, z) = angle > 0 ? 1 / angle * vector : vector;
        var cross = new Matrix3(new(0, -z, y), new(z, 0, -x), new(-y, x, 0));
        return Add(Add(Identity, Math.Sin(angle), cross), 1 - Math.Cos(angle), cross * cross);
    }

    public static Coordinates Mean(ReadOnlySpan<Coordinates> positions, ReadOnlySpan<double> weights)
    {
        Coordinates sum = default;
        double total = 0;
        for (int i = 0; i < positions.Length; i++)
        {
            sum += weights[i] * positions[i];
            total += weights[i];
        }
        return 1 / total * sum;
    }

    public Coordinates[] Unpack(double[] values)
    {
        var positions = new Coordinates[values.Length / Dimensions];
        for (int node = 0, at = 0; node < positions.Length; node++, at += Dimensions)
            positions[node] = new(values[at], Dimensions > 1 ? values[at + 1] : 0, Dimensions > 2 ? values[at + 2] : 0);
        return positions;
    }

    public double[] Pack(ReadOnlySpan<Coordinates> positions)
    {
        var values = new double[positions.Length * Dimensions];
        for (int at = 0; at < values.Length; at++)
            values[at] = positions[at / Dimensions][(Axis)(at % Dimensions)];
        return values;
    }

    public Coordinates Gaussian(SeededRandom random) =>
        Own * new Coordinates(random.NextGaussian(), random.NextGaussian(), random.NextGaussian());

    /// <summary>A turn that may also mirror.</summary>
    public Matrix3 RandomTurn(SeededRandom random) =>
        NearestTurn(new(Gaussian(random), Gaussian(random), Gaussian(random)));

    /// <summary>Of a matrix on the space's axes. It leaves the other axes as they are.</summary>
    public Matrix3 Inverse(in Matrix3 matrix)
    {
        double size = Math.Max(Norm(matrix), double.Epsilon / Ridge);
        Matrix3 scaled = Add(Add(Spare, 1 / size, matrix), Ridge, Own);
        return Add(Spare, 1 / size, Own * Invert(scaled));
    }

    /// <summary>The orthogonal factor of a matrix, by Higham's iteration. It may mirror.</summary>
    public Matrix3 NearestTurn(in Matrix3 matrix)
    {
        Matrix3 own = Own * matrix;
        Matrix3 turn = Add(Add(Spare, Norm(own) > 0 ? 1 / Norm(own) : 0, own), Ridge, Own);
        for (int step = 0; step < NewtonSteps; step++)
        {
            Matrix3 inverse = Invert(turn).Transposed;
            double balance = Math.Sqrt(Norm(inverse) / Norm(turn));
            turn = Add(Add(default, balance / 2, turn), 1 / (2 * balance), inverse);
        }
        return turn;
    }

    /// <summary>About the smallest singular value of a matrix on the space's axes.</summary>
    public double WeakestOf(in Matrix3 matrix) => Norm(matrix) > 0 ? 1 / Norm(Own * Inverse(matrix)) : 0;

    /// <summary>The sum whose <see cref="NearestTurn"/> best takes some centred positions to others.</summary>
    public static Matrix3 Covariance(
        ReadOnlySpan<Coordinates> from,
        ReadOnlySpan<Coordinates> to,
        ReadOnlySpan<double> weights
    )
    {
        Coordinates fromMean = Mean(from, weights);
        Coordinates toMean = Mean(to, weights);
        Matrix3 sum = default;
        for (int i = 0; i < from.Length; i++)
            sum = Add(sum, weights[i], Outer(to[i] - toMean, from[i] - fromMean));
        return sum;
    }

    /// <summary>After the shift and the turn, or mirror, that take some positions nearest to others.</summary>
    public Coordinates[] Moved(Coordinates[] positions, Coordinates[] from, Coordinates[] to)
    {
        double[] ones = [.. from.Select(_ => 1.0)];
        Matrix3 turn = NearestTurn(Covariance(from, to, ones));
        Coordinates shift = Mean(to, ones) - turn * Mean(from, ones);
        return Array.ConvertAll(positions, position => turn * position + shift);
    }

    /// <summary>The one that lies nearest to some positions.</summary>
    public Mirror MirrorThrough(ReadOnlySpan<Coordinates> positions, ReadOnlySpan<double> weights)
    {
        Matrix3 scatter = Covariance(positions, positions, weights);
        Matrix3 power = Norm(scatter) > 0 ? Own * Inverse(scatter) : Own;
        for (int squaring = 0; squaring < Squarings; squaring++)
        {
            power = Add(default, 1 / Norm(power), power);
            power *= power;
        }
        Coordinates normal = power.First.X >= power.Second.Y ? power.First : power.Second;
        if (power.Third.Z > Math.Max(power.First.X, power.Second.Y))
            normal = power.Third;
        return new Mirror(Mean(positions, weights), 1 / normal.Norm() * normal);
    }

    private static Matrix3 Diagonal(double x, double y, double z) => new(new(x, 0, 0), new(0, y, 0), new(0, 0, z));

    private static double Norm(in Matrix3 matrix) =>
        Math.Sqrt(matrix.First.Dot(matrix.First) + matrix.Second.Dot(matrix.Second) + matrix.Third.Dot(matrix.Third));

    private static Coordinates Cross(Coordinates a, Coordinates b) =>
        new(a.Y * b.Z - a.Z * b.Y, a.Z * b.X - a.X * b.Z, a.X * b.Y - a.Y * b.X);

    private static Matrix3 Invert(in Matrix3 matrix)
    {
        var (a, b, c) = matrix;
        var cofactors = new Matrix3(Cross(b, c), Cross(c, a), Cross(a, b));
        return Add(default, 1 / a.Dot(cofactors.First), cofactors.Transposed);
    }
}
