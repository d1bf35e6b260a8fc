using Pilm.Model;
using Pilm.Model.Derivatives;
using Pilm.Model.Domains;
using Rotation = Pilm.UnitQuaternion<Pilm.Model.Derivatives.Plain>;

namespace Pilm.Continuation;

/// <summary>The value of any <see cref="IMotion"/>. One in the plane turns about z.</summary>
internal readonly record struct RigidPose(Vector3D Shift, Rotation Turn)
{
    public static RigidPose Of(IMotion motion, ReadOnlySpan<double> values) =>
        new(
            Vector3D.Of(values[..motion.Shifts]),
            motion is PlaneMotion ? new Rotation(0, 0, values[^1]) : new Rotation(Plain.Of(values[motion.Shifts..]))
        );

    /// <summary>The rotation whose matrix has about these first two rows, neither of which is favoured.</summary>
    public static Rotation TurnWithRows(Vector3D first, Vector3D second)
    {
        Vector3D sum = (first.Unit + second.Unit).Unit;
        Vector3D difference = (first.Unit - second.Unit).Unit;
        Vector3D a = (sum + difference).Unit;
        Vector3D b = (sum - difference).Unit;
        Vector3D c = a.Cross(b);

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

    public Vector3D Rotate(Vector3D vector) => Plainly(Turn.Rotate(vector.X, vector.Y, vector.Z));

    public Vector3D RotateBack(Vector3D vector) => Plainly(Turn.Inverse.Rotate(vector.X, vector.Y, vector.Z));

    /// <summary>Another pose, as this one sees it.</summary>
    public RigidPose Sees(RigidPose other) => new(RotateBack(other.Shift - Shift), Turn.Inverse * other.Turn);

    /// <summary>Writes the step over the manifold that leads to another pose.</summary>
    public void WriteStepTo(RigidPose other, IMotion motion, Span<double> step)
    {
        Vector3D shift = other.Shift - Shift;
        Vector3D turn = Plainly((other.Turn * Turn.Inverse).ToVector());
        for (int k = 0; k < step.Length; k++)
            step[k] = k < motion.Shifts ? shift[k] : turn[3 - step.Length + k];
    }

    private static Vector3D Plainly((Plain X, Plain Y, Plain Z) vector) =>
        new(vector.X.Value, vector.Y.Value, vector.Z.Value);
}
