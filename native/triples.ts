// Four vectors in space, one in each lane.
import { all, mulAdd } from './lanes';

@unmanaged
export class Triple {
  x: v128;
  y: v128;
  z: v128;

  @inline
  set(x: v128, y: v128, z: v128): Triple {
    this.x = x;
    this.y = y;
    this.z = z;
    return this;
  }

  @inline
  dot(other: Triple): v128 {
    return mulAdd(this.x, other.x, mulAdd(this.y, other.y, f32x4.mul(this.z, other.z)));
  }

  @inline
  scale(factors: v128): Triple {
    return this.set(f32x4.mul(this.x, factors), f32x4.mul(this.y, factors), f32x4.mul(this.z, factors));
  }

  @inline
  addScaled(other: Triple, factors: v128): Triple {
    return this.set(
      mulAdd(other.x, factors, this.x),
      mulAdd(other.y, factors, this.y),
      mulAdd(other.z, factors, this.z),
    );
  }

  /** A vector of no length stays so. */
  @inline
  normalize(): Triple {
    return this.scale(f32x4.div(all(1), f32x4.pmax(f32x4.sqrt(this.dot(this)), all(1e-12))));
  }
}
