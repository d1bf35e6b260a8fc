using Pilm.Model.Derivatives;
using Pilm.Model.Domains;
using Rotation = Pilm.UnitQuaternion<Pilm.Model.Derivatives.Plain>;

namespace Pilm.Continuation;

/// <summary>A vector in space. One in the plane has no z.</summary>
internal readonly record struct Triple(double X, double Y, double Z)
{
    public double Length => Math.Sqrt(X * X + Y * Y + Z * Z);

    public Triple Unit => 1 / Length * this;

    public double this[int axis] =>
        axis == 0 ? X
        : axis == 1 ? Y
        : Z;

    public static Triple operator +(Triple a, Triple b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Triple operator -(Triple a, Triple b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Triple operator *(double factor, Triple a) => new(factor * a.X, factor * a.Y, factor * a.Z);

    public static Triple Axis(int axis) => new(axis == 0 ? 1 : 0, axis == 1 ? 1 : 0, axis == 2 ? 1 : 0);

    /// <summary>From up to three values.</summary>
    public static Triple Of(ReadOnlySpan<double> values) =>
        values.IsEmpty ? default : new(values[0], values[1], values.Length > 2 ? values[2] : 0);

    public Triple Cross(Triple b) => new(Y * b.Z - Z * b.Y, Z * b.X - X * b.Z, X * b.Y - Y * b.X);
}

/// <summary>The value of any <see cref="IMotion"/>. One in the plane turns about z.</summary>
internal readonly record struct RigidPose(Triple Shift, Rotation Turn)
{
    public static RigidPose Of(IMotion motion, ReadOnlySpan<double> values) =>
        new(
            Triple.Of(values[..motion.Shifts]),
            motion is PlaneMotion ? new Rotation(0, 0, values[^1]) : new Rotation(Plain.Of(values[motion.Shifts..]))
        );

    /// <summary>The rotation whose matrix has about these first two rows, neither of which is favoured.</summary>
    public static Rotation TurnWithRows(Triple first, Triple second)
    {
        Triple sum = (first.Unit + second.Unit).Unit;
        Triple difference = (first.Unit - second.Unit).Unit;
        Triple a = (sum + difference).Unit;
        Triple b = (sum - difference).Unit;
        Triple c = a.Cross(b);

        // Shepperd's choice among four multiples of the quaternion: the one that has the most digits.
        double trace = a.X + b.Y + c.Z;
        double largest = Math.Max(Math.Max(a.X, b.Y), Math.Max(c.Z, trace));
        var (x, y, z, w) =
            largest == a.X ? (1 + 2 * a.X - trace, a.Y + b.X, a.Z + c.X, c.Y - b.Z)
            : largest == b.Y ? (a.Y + b.X, 1 + 2 * b.Y - trace, b.Z + c.Y, a.Z - c.X)
            : largest == c.Z ? (a.Z + c.X, b.Z + c.Y, 1 + 2 * c.Z - trace, b.X - a.Y)
            : (c.Y - b.Z, a.Z - c.X, b.X - a.Y, 1 + trace);
        double length = Math.Sqrt(x * x + y * y + z * z + w * w);
        return new Rotation(x / length, y / length, z / length, w / length);
    }

    public Triple Rotate(Triple vector) => Plainly(Turn.Rotate(vector.X, vector.Y, vector.Z));

    public Triple RotateBack(Triple vector) => Plainly(Turn.Inverse.Rotate(vector.X, vector.Y, vector.Z));

    /// <summary>Another pose, as this one sees it.</summary>
    public RigidPose Sees(RigidPose other) => new(RotateBack(other.Shift - Shift), Turn.Inverse * other.Turn);

    /// <summary>Writes the step over the manifold that leads to another pose.</summary>
    public void WriteStepTo(RigidPose other, IMotion motion, Span<double> step)
    {
        Triple shift = other.Shift - Shift;
        Triple turn = Plainly((other.Turn * Turn.Inverse).ToVector());
        for (int k = 0; k < step.Length; k++)
            step[k] = k < motion.Shifts ? shift[k] : turn[3 - step.Length + k];
    }

    private static Triple Plainly((Plain X, Plain Y, Plain Z) vector) =>
        new(vector.X.Value, vector.Y.Value, vector.Z.Value);
}
